qcqp::qcqp! {
    struct Model {
        dim n;
        var z: ComplexVector<n>;

        subject to { z == 2i; }
    }
}

fn main() {}
