qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        subject to {
            t < 1;
            x > 0;
        }
    }
}

fn main() {}
