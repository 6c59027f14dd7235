qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { 1 <= psd(diag(x)); }
    }
}

fn main() {}
