qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { sum(x) = 1; }
    }
}

fn main() {}
