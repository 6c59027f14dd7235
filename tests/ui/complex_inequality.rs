qcqp::qcqp! {
    struct Model {
        dim n;
        param h: ComplexVector<n>;
        var z: ComplexVector<n>;

        subject to { h.H * z >= 1; }
    }
}

fn main() {}
