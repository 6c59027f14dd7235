qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        subject to { psd([[1, t], [t, 1]]); }
    }
}

fn main() {}
