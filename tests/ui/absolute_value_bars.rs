qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        subject to { |t| <= 1; }
    }
}

fn main() {}
