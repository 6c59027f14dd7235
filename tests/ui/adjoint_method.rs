qcqp::qcqp! {
    struct Model {
        dim n;
        var z: ComplexVector<n>;

        minimize z.adjoint() * z;
    }
}

fn main() {}
