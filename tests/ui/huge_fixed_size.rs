qcqp::qcqp! {
    struct Model {
        var x: Matrix<1000, 1000>;
    }
}

fn main() {}
