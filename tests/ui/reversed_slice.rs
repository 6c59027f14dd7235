qcqp::qcqp! {
    struct Model {
        var p: Vector<3>;

        minimize sum(p[2..1]);
    }
}

fn main() {}
