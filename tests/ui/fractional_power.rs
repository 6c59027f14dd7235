qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t^0.5;
    }
}

fn main() {}
