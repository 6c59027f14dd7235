qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        var y: Vector<n>;

        subject to { norm(x) <= norm(y); }
    }
}

fn main() {}
