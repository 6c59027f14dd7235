qcqp::qcqp! {
    struct Model {
        dim m, n;
        param walls: Matrix<m, n>;
        var x: Vector<n>;

        subject to { walls * x.T <= 0; }
    }
}

fn main() {}
