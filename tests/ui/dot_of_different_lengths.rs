qcqp::qcqp! {
    struct Model {
        dim m, n;
        param limits: Vector<m>;
        var x: Vector<n>;

        minimize dot(limits, x);
    }
}

fn main() {}
