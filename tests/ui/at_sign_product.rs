qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        var x: Vector<n>;

        minimize g.T @ x;
    }
}

fn main() {}
