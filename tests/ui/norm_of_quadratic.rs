qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { norm(x .* x) <= 1; }
    }
}

fn main() {}
