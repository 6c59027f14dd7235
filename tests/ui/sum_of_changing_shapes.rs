qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sum(sum(i in 0..n, x[..i]));
    }
}

fn main() {}
