qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { norm(x .* x)^2 <= 1; }
    }
}

fn main() {}
