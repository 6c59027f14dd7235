qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { total: let y = sum(x); y <= 1; }
    }
}

fn main() {}
