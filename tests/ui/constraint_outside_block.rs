qcqp::qcqp! {
    struct Model {
        var t: Scalar;

        minimize t;
        t >= 0;
    }
}

fn main() {
    let _ = Model.solve();
}
