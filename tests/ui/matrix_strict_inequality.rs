qcqp::qcqp! {
    struct Model {
        dim n;
        var p: Symmetric<n>;
        var t: Scalar;

        subject to { p > 0; p < t; }
    }
}

fn main() {}
