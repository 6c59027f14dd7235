qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize trace([1, t; t, 1]);
    }
}

fn main() {}
