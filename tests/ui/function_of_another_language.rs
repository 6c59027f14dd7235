qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;

        minimize sum_squares(x);
    }
}

fn main() {}
