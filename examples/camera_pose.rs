//! The pose of a calibrated camera from points that it sees, with no first guess.
//!
//! Each point should lie on the line of sight through its image. The sum of the squared distances from
//! those lines is quadratic in the pose (Lu, Hager and Mjolsness, "Fast and globally convergent pose
//! estimation from video images"), and has local minima that an iterative method can end in.

use qcqp::nalgebra::{Rotation3, Vector3, vector};
use qcqp::qcqp;

qcqp! {
    struct Pose {
        dim points;
        param place: [Vector<3>; points];
        /// The direction in which each point is seen, of unit length.
        param sight: [Vector<3>; points];
        var turn: Rotation<3>;
        var shift: Vector<3>;

        minimize sum(k in 0..points, norm(cross(sight[k], turn * place[k] + shift))^2);
    }
}

fn main() -> Result<(), qcqp::Error> {
    let (turn, shift) = (Rotation3::from_euler_angles(0.4, -0.9, 2.5), vector![0.3, -0.2, 5.0]);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut within = |reach: f64| Vector3::from_fn(|_, _| reach * (2.0 * rng.f64() - 1.0));
    let place: Vec<_> = (0..10).map(|_| within(1.0)).collect();
    let sight =
        place.iter().map(|point| (turn * point + shift + within(0.02)).normalize()).collect();

    let solution = Pose { place, sight }.solve()?;
    println!("{solution}\n");
    let angle = Rotation3::from_matrix_unchecked(solution.vars().turn).angle_to(&turn).to_degrees();
    println!(
        "The pose is {angle:.2}° and {:.3} from the true one.",
        (solution.vars().shift - shift).norm()
    );
    Ok(())
}
