qcqp::qcqp! {
    struct Model {
        dim n;
        param c: Hermitian<n>;
        var z: ComplexVector<n>;

        minimize z.T * c * z;
    }
}

fn main() {}
