qcqp::qcqp! {
    struct Model {
        dim m, n;
        param walls: Matrix<m, n>;
        var x: Vector<n>;

        minimize x.T * walls * x;
    }
}

fn main() {}
