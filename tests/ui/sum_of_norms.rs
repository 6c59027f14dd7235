qcqp::qcqp! {
    struct Model {
        dim m, n;
        param a: [Symmetric<n>; m];
        var x: Vector<n>;

        subject to { sum(i in 0..m, norm(a[i] * x)) <= 1; }
    }
}

fn main() {}
