qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { for i in 0..n { floor: x[i] >= 0 } }
    }
}

fn main() {}
