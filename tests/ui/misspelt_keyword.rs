qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimise t;
    }
}

fn main() {}
