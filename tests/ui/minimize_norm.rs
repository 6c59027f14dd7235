qcqp::qcqp! {
    struct Model {
        dim m, n;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        var x: Vector<n>;

        minimize norm(walls * x - limits);
    }
}

fn main() {}
