qcqp::qcqp! {
    struct Model {
        dim n;
        var r: Matrix<n, n>;

        subject to { det(r) == 1; }
    }
}

fn main() {}
