qcqp::qcqp! {
    struct Model {
        param type: Scalar;
    }
}

fn main() {}
