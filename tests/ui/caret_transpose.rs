qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize x^T * x;
    }
}

fn main() {}
