qcqp::qcqp! {
    struct Model {
        dim m, n;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        var x: Vector<n>;
        var t: Scalar;

        minimize x * h * x + dot(gg, x) + t^3;
        subject to {
            walls * x = limits;
            x / t >= 0;
        }
    }
}

fn main() {}
