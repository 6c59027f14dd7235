qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { norm(x, 1) <= 1; }
    }
}

fn main() {}
