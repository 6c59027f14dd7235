qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sum(i in 0..n, (x[i + 1] - x[i])^2);
    }
}

fn main() {}
