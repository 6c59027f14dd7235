qcqp::qcqp! {
    struct Model {
        dim n;
        param h: Symmetric<n>;
        var x: Vector<n>;

        minimize x * h * x;
    }
}

fn main() {}
