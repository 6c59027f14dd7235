//! An ellipsoid with caps: one step of a trust-region method that has to keep clear of two walls.
//!
//! The local model has negative curvature, so a convex solver cannot take it, and a local one may
//! walk to the wrong wall.

use qcqp::nalgebra::{dmatrix, dvector};
use qcqp::qcqp;

qcqp! {
    /// A trust-region step that keeps clear of some walls.
    #[exact]
    pub struct Step {
        dim n, m;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        param radius: Scalar;
        var x: Vector<n>;

        minimize x.T * h * x + 2 * g.T * x;
        subject to {
            ball: norm(x) <= radius;
            caps: walls * x <= limits;
        }
    }
}

fn main() -> Result<(), qcqp::Error> {
    let step = Step {
        h: dmatrix![-2.0, 0.0; 0.0, 1.0],
        g: dvector![0.1, 0.5],
        walls: dmatrix![1.0, 0.0; -1.0, 0.0],
        limits: dvector![0.6, 0.8],
        radius: 1.0,
    };
    println!("{}\n", step.explain()?);

    let solution = step.solve()?;
    println!("{solution}\n");

    step.verify(solution.certificate())?;
    println!("In the proof, [name] is the room in that constraint, which is never negative.");
    println!("A lemma is a further such quantity, which the proof derives first.\n");
    print!("{}", solution.certificate().display(&step.problem()?));
    Ok(())
}
