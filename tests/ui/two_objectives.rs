qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        minimize t;
        maximize sum(x);
    }
}

fn main() {}
