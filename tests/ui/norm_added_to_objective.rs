qcqp::qcqp! {
    struct Model {
        dim n;
        param h: Symmetric<n>;
        param radius: Scalar;
        var x: Vector<n>;

        minimize x.T * h * x + radius * norm(x);
    }
}

fn main() {}
