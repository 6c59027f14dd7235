qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t;
        subject to t >= 0; t <= 1;
    }
}

fn main() {}
