qcqp::qcqp! {
    struct Model {
        var t: Scalar >= 0;
    }
}

fn main() {}
