qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { forall u: Scalar where 0 <= u <= 1 { u <= t } u <= 1; }
    }
}

fn main() {}
