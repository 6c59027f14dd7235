qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        subject to {
            bound: t >= 0;
            bound: t <= 1;
        }
    }
}

fn main() {}
