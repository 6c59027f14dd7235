qcqp::qcqp! {
    struct Model {
        dim n;
        var x: Vector<n>;
        let y = sum(x);

        subject to { forall u: Scalar where u^2 <= 1 { u <= y } }
    }
}

fn main() {}
