qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize dot(cost, x);
    }
}

fn main() {}
