qcqp::qcqp! {
    struct Model {
        dim m, n;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        var x: Vector<n>;

        minimize norm(walls * x - g)^2;
    }
}

fn main() {}
