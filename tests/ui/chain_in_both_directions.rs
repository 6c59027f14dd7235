qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        subject to { 0 <= t >= 1; }
    }
}

fn main() {}
