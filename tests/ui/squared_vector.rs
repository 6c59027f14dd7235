qcqp::qcqp! {
    struct Model {
        dim n;
        param g: Vector<n>;
        var x: Vector<n>;

        minimize sum((x - g)^2);
    }
}

fn main() {}
