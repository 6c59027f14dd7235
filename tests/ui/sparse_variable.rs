qcqp::qcqp! {
    struct Model {
        dim n;
        var a: Sparse<n, n>;
    }
}

fn main() {}
