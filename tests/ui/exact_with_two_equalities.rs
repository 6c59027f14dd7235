qcqp::qcqp! {
    #[exact]
    struct Model {
        dim n;
        param h: Symmetric<n>;
        param radius: Scalar;
        var x: Vector<n>;

        subject to {
            norm(x) == 1;
            x.T * h * x == radius;
        }
    }
}

fn main() {}
