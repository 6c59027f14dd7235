qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        let y;

        minimize y;
    }
}

fn main() {}
