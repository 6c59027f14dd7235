qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        subject to { norm(x, 1) <= 1; norm1(x) <= 1; sum(abs(x)) <= 1; sum(i in 0..n, abs(x[i])) <= 1; }
    }
}

fn main() {}
