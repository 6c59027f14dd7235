qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { forall t: Scalar where 0 <= t <= 1 { t * x <= 1 } }
    }
}

fn main() {}
