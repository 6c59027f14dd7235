qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t
        subject to {
            low: t >= 0
            high: t <= 1;
        }
    }
}

fn main() {}
