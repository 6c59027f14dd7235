qcqp::qcqp! {
    struct Model {
        var p: Vector<3>;

        minimize p[3];
    }
}

fn main() {}
