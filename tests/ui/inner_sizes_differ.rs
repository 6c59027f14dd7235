qcqp::qcqp! {
    struct Model {
        dim m, n;
        param h: Symmetric<n>;
        param limits: Vector<m>;
        var x: Vector<n>;

        subject to { h * limits <= x; }
    }
}

fn main() {}
