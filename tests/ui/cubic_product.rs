qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        minimize t * x.T * x;
    }
}

fn main() {}
