qcqp::qcqp! {
    struct Model {
        dim n;
        param a: Symmetric<n>;
        var x: Vector<n>;

        maximize (x.T * a * x) / (x.T * x);
    }
}

fn main() {}
