qcqp::qcqp! {
    struct Model {
        param h: Symmetric<n>;
        var x: Vector<n>;

        minimize x.T * h * x;
    }
}

fn main() {
    let model = Model { h: qcqp::nalgebra::DMatrix::<f64>::zeros(2, 2) };
    let _: ModelVars = model.solve().unwrap().vars().clone();
}
