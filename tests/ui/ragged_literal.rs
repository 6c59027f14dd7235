qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize sum([[1, t], [t]]);
    }
}

fn main() {}
