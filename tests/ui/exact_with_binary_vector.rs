qcqp::qcqp! {
    #[exact]
    struct Model {
        dim n;
        var z: Vector<n> in {0, 1};
    }
}

fn main() {}
