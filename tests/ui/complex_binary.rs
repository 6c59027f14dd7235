qcqp::qcqp! {
    struct Model {
        dim n;
        var z: ComplexVector<n> in {-1, 1};
    }
}

fn main() {}
