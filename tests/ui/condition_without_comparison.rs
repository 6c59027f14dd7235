qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { for i in 0..n if i % 2 { x[i] >= 0 } }
    }
}

fn main() {}
