qcqp::qcqp! {
    struct Model {
        dim n;
        param radius: Scalar;
        var x: Vector<n>;

        subject to {
            ball: norm(x) <= raduis;
            x >= -raduis;
        }
    }
}

fn main() {
    let solution = Model { n: 2, radius: 1.0 }.solve().unwrap();
    println!("{} {}", solution.vars().x, solution.duals().unwrap().ball);
}
