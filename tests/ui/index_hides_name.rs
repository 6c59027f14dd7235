qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        subject to { for t in 0..n { x[t] >= 0 } }
    }
}

fn main() {}
