qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        var t: Scalar;

        minimize g[t];
    }
}

fn main() {}
