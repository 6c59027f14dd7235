qcqp::qcqp! {
    struct Model {
        dim n;
        var z: ComplexVector<n>;

        minimize z * z;
    }
}

fn main() {}
