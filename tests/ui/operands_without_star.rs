qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize 2 (t + 1);
    }
}

fn main() {}
