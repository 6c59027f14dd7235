qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var y: Vector<3>;

        subject to { cross(x, y) == 0; }
    }
}

fn main() {}
