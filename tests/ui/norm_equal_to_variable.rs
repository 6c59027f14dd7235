qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        subject to { norm(x) == t; }
    }
}

fn main() {}
