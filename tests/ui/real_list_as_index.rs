qcqp::qcqp! {
    struct Model {
        dim n;
        param to: [Scalar; n];
        var x: Vector<n>;

        minimize x[to[0]];
    }
}

fn main() {}
