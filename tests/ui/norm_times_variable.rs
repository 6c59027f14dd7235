qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        subject to { t * norm(x) <= 1; }
    }
}

fn main() {}
