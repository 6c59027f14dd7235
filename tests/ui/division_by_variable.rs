qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var t: Scalar;

        minimize sum(x) / t;
    }
}

fn main() {}
