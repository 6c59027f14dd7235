qcqp::qcqp! {
    struct Model {
        param z: Vector<3> in {0, 1};
    }
}

fn main() {}
