qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize x[-1];
    }
}

fn main() {}
