qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: [Symmetric<n>; m];
        var x: Vector<n>;

        minimize x.T * a * x;
    }
}

fn main() {}
