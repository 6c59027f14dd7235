qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize (x.T * x - 1)^2;
    }
}

fn main() {}
