qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        let x = 2;
    }
}

fn main() {}
