qcqp::qcqp! {
    struct Model {
        dim n;
        param s: Complex;
        var z: ComplexVector<n>;

        subject to { abs(z) == s; }
    }
}

fn main() {}
