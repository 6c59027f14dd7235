qcqp::qcqp! {
    struct Model {
        dim n;
        var z: ComplexVector<n>;

        minimize z^H * z;
    }
}

fn main() {}
