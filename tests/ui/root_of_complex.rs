qcqp::qcqp! {
    struct Model {
        dim n;
        param s: Complex;
        var x: Vector<n>;

        subject to { x <= sqrt(s); }
    }
}

fn main() {}
