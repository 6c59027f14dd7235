//! A cone with a floor and a ceiling: the worst load that a robot's foot can put on its leg.
//!
//! The contact force lies in the friction cone, with its normal part between the least that keeps
//! contact and the most that the gait produces. The joints' torques are linear in the force, so the
//! largest motor heating maximises a convex quadratic.

use qcqp::nalgebra::matrix;
use qcqp::qcqp;

qcqp! {
    #[exact]
    struct WorstLoad {
        /// From the joints' speeds to the foot's velocity.
        param jacobian: Matrix<3, 3>;
        param friction, least, most: Scalar;
        var force: Vector<3>;

        maximize norm(jacobian.T * force)^2;
        subject to {
            grip: norm(force[0..2]) <= friction * force[2];
            contact: force[2] >= least;
            gait: force[2] <= most;
        }
    }
}

fn main() -> Result<(), qcqp::Error> {
    let jacobian = matrix![
        0.00, -0.32, -0.16;
        0.32,  0.00,  0.00;
        0.08,  0.02, -0.13
    ];
    let solution = WorstLoad { jacobian, friction: 0.6, least: 20.0, most: 300.0 }.solve()?;
    println!("{solution}\n");
    println!("The torques never exceed {:.1} N·m in norm.", solution.bound().sqrt());
    Ok(())
}
