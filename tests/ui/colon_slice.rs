qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sum(x[1:n]);
    }
}

fn main() {}
