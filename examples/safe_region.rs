//! Control: a region from which a feedback law is sure to bring a cart to rest.
//!
//! The cart's mass is known only to lie in a range, and its motor saturates. One Lyapunov function
//! `xᵀPx` falls for every mass, and its largest level set that never saturates the motor is safe.

use qcqp::nalgebra::{Matrix2, matrix, vector};

qcqp::qcqp! {
    /// A quadratic that falls along every trajectory of each closed loop. This is a convex problem.
    struct Lyapunov {
        dim m;
        param loops: [Matrix<2, 2>; m];
        var p: Symmetric<2>;

        minimize trace(p);
        subject to {
            positive: psd(p);
            falls: for i in 0..m { psd(-(loops[i].T * p + p * loops[i]) - identity(2)); }
        }
    }

    /// The lowest level at which the motor saturates. This is not convex, and a local minimum would not be safe.
    struct Saturation {
        param p: Symmetric<2>;
        param gain: Vector<2>;
        param most_force: Scalar;
        var state: Vector<2>;

        minimize state.T * p * state;
        subject to { saturates: (gain.T * state)^2 >= most_force^2; }
    }
}

fn main() -> Result<(), qcqp::Error> {
    // The state is the position and the speed, and the force is −gainᵀ·state.
    let (gain, most_force) = (vector![20.0, 15.0], 10.0);
    let closed_loop =
        |mass: f64| -> Matrix2<f64> { matrix![0.0, 1.0; -gain.x / mass, -gain.y / mass] };

    // The loop is affine in 1/mass, so the two ends of the range stand for all of it.
    let p = Lyapunov { loops: [2.0, 5.0].map(closed_loop).into() }.solve()?.vars().p;
    let first = Saturation { p, gain, most_force }.solve()?;
    println!("{first}\n");
    // The proved bound is on the safe side of the optimum.
    println!("Every state with xᵀPx < {:.4} comes to rest, where P = {p:.4}", first.bound());
    Ok(())
}
