qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sum(x[i] for i in 0..n);
    }
}

fn main() {}
