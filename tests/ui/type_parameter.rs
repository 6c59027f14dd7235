qcqp::qcqp! {
    struct Model<T> {
        var t: Scalar;
    }
}

fn main() {}
