qcqp::qcqp! {
    struct Model {
        dim n;
        param b: ComplexVector<n>;
        var z: ComplexVector<n>;

        minimize 2 * b.H * z + 3 * z.H * b;
    }
}

fn main() {}
