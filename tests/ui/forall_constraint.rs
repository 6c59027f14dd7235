qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        subject to { safe: forall u: Vector<n> where norm(u) <= 1 { dot(u, x) >= t } }
    }
}

fn main() {}
