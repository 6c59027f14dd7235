qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        minimize x.T * x + 2t;
    }
}

fn main() {}
