qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: Matrix<m, n>;
        var x: Vector<n>;
        var t: Scalar;

        subject to { psd(x); }
    }
}

fn main() {}
