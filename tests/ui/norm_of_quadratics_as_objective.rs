qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize norm(x .* x - 1);
    }
}

fn main() {}
