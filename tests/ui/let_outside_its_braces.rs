qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { for i in 0..n { let y = x[i]; y >= 0 } y <= 1; }
    }
}

fn main() {}
