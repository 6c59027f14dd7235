qcqp::qcqp! {
    struct Model {
        dim n;
        param r: Rotation<3>;
    }
}

fn main() {}
