qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { nrom(x) <= 1; }
    }
}

fn main() {}
