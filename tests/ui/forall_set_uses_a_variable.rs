qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { forall u: Vector<n> where norm(u) <= t { dot(u, x) <= 1 } }
    }
}

fn main() {}
