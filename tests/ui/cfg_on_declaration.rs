qcqp::qcqp! {
    struct Model {
        #[cfg(test)]
        var t: Scalar;
    }
}

fn main() {}
