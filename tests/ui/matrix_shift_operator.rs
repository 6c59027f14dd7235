qcqp::qcqp! {
    struct Model {
        dim n;
        param a: Matrix<n, n>;
        var p: Symmetric<n>;

        subject to { p >> 0; a.T * p + p * a << 0; }
    }
}

fn main() {}
