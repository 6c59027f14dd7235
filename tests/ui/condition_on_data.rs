qcqp::qcqp! {
    struct Model {
        dim n;
        param w: Vector<n>;
        var x: Vector<n>;

        minimize sum(i in 0..n if w[i] > 0, x[i]);
    }
}

fn main() {}
