qcqp::qcqp! {
    struct Model {
        dim m, n;
        param walls: Matrix<m, n>;
        var x: Vector<n>;

        minimize dot(walls[0], x);
    }
}

fn main() {}
