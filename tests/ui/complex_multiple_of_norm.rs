qcqp::qcqp! {
    struct Model {
        dim n;
        param s: Complex;
        var x: Vector<n>;

        subject to { s * norm(x) <= 1; }
    }
}

fn main() {}
