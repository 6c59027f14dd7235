qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        var x: Vector<n>;

        subject to { x.T <= g; }
    }
}

fn main() {}
