qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t[0];
    }
}

fn main() {}
