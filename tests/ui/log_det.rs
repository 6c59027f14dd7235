qcqp::qcqp! {
    struct Model {
        dim n;
        var p: Symmetric<n>;

        maximize log_det(p);
    }
}

fn main() {}
