qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { forall u: Vector<n> where 0 <= u <= 1 { norm(a * u) <= t } }
    }
}

fn main() {}
