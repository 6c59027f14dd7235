qcqp::qcqp! {
    struct Model {
        dim n;
        param k: Index<n>;
        var x: Vector<k>;
    }
}

fn main() {}
