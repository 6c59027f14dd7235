qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { psd([[1, t], [t, 1]]) >= 0; }
    }
}

fn main() {}
