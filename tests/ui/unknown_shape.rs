qcqp::qcqp! {
    struct Model {
        var t: f64;

        minimize t^2;
    }
}

fn main() {
    let _ = Model.solve();
}
