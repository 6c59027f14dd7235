qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sqrt(x.T * x);
    }
}

fn main() {}
