qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { forall u where norm(u) <= 1 { dot(u, x) <= t } }
    }
}

fn main() {}
