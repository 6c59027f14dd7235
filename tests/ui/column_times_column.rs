qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        var x: Vector<n>;

        minimize g * x;
    }
}

fn main() {}
