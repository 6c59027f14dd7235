qcqp::qcqp! {
    struct Model<const N: usize> {
        param a: Matrix<N>;
    }
}

fn main() {
    let _ = Model::<2> { a: qcqp::nalgebra::Matrix2::<f64>::zeros() }.solve();
}
