qcqp::qcqp! {
    struct Model {
        dim m, n;
        param walls: Matrix<m, n>;
        var t: Scalar;

        minimize t * trace(walls);
    }
}

fn main() {}
