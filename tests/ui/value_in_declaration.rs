qcqp::qcqp! {
    struct Model {
        param radius: Scalar = 1.0;
    }
}

fn main() {}
