qcqp::qcqp! {
    struct Model {
        dim n;
        var r: Rotation<4>;
    }
}

fn main() {}
