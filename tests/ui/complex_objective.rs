qcqp::qcqp! {
    struct Model {
        dim n;
        param c: ComplexMatrix<n, n>;
        var z: ComplexVector<n>;

        minimize z.H * c * z;
    }
}

fn main() {}
