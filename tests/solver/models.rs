//! Models that several tests share.

qcqp::qcqp! {
    #[exact]
    pub struct Step {
        dim n, m;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        param radius: Scalar;
        var x: Vector<n>;

        minimize x.T * h * x + 2 * g.T * x;
        subject to {
            ball: norm(x) <= radius;
            caps: walls * x <= limits;
        }
    }

    pub struct Slab {
        var x: Vector<2>;
        var t: Scalar;

        maximize x[0]^2 - 3 * x[0] * x[1] - t^2;
        subject to {
            cone: norm(x) <= t;
            height: 1 <= t <= 2;
        }
    }

    pub struct Budgets {
        dim n, r, m;
        param a: Symmetric<n>;
        param b: Matrix<n, r>;
        param forms: [Symmetric<n>; m];
        var x: Matrix<n, r>;

        minimize trace(x.T * a * x) + 2 * trace(b.T * x);
        subject to { budgets: for i in 0..m { trace(x.T * forms[i] * x) <= 1 } }
    }
}
