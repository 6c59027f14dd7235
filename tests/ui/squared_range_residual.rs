qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        param radius: Scalar;
        var x: Vector<n>;

        minimize (norm(x - g) - radius)^2;
    }
}

fn main() {}
