qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t**2;
    }
}

fn main() {}
