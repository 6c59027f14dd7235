qcqp::qcqp! {
    struct Model {
        dim n;
        var k: Index<n>;
    }
}

fn main() {}
