qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize x[n];
    }
}

fn main() {}
