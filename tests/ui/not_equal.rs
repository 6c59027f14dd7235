qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        subject to { t != 0; }
    }
}

fn main() {}
