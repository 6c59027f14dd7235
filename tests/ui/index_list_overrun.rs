qcqp::qcqp! {
    struct Model {
        dim n;
        param to: [Index<n>; n];
        var x: Vector<n>;

        minimize x[to[n]];
    }
}

fn main() {}
