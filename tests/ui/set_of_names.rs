qcqp::qcqp! {
    struct Model {
        var z: Vector<3> in {0, 1, two};
    }
}

fn main() {}
