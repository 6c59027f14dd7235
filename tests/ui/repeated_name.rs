qcqp::qcqp! {
    struct Model {
        dim n;
        param x: Scalar;
        var x: Vector<n>;

        minimize x.T * x + x[0];
    }
}

fn main() {
    let _ = Model { n: 2, x: 1.0 }.solve();
}
