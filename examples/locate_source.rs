//! One quadratic equality: locating a source from noisy ranges to known sensors.
//!
//! Least squares on the squared ranges is quartic in the position, with local minima such as the
//! mirror image across a line of sensors. Naming `‖position‖²` as a variable makes it a quadratic
//! over one quadratic equality, which has an exact relaxation.

use qcqp::nalgebra::{Vector2, vector};
use qcqp::qcqp;

qcqp! {
    #[exact]
    struct Locate {
        dim m;
        param sensors: [Vector<2>; m];
        param ranges: [Scalar; m];
        var position: Vector<2>;
        var square: Scalar;

        minimize sum(i in 0..m,
            (square - 2 * dot(sensors[i], position) + norm(sensors[i])^2 - ranges[i]^2)^2);
        subject to { norm(position)^2 == square; }
    }
}

fn main() -> Result<(), qcqp::Error> {
    // Hydrophones along a slightly curved shore, in metres.
    let sensors = vec![
        vector![0.0, 0.0],
        vector![40.0, 6.0],
        vector![85.0, 9.0],
        vector![130.0, 2.0],
        vector![170.0, -8.0],
    ];
    let source: Vector2<f64> = vector![62.0, 48.0];
    let noise = [0.4, -0.3, 0.2, -0.5, 0.1];
    let ranges =
        sensors.iter().zip(noise).map(|(sensor, noise)| (sensor - source).norm() + noise).collect();

    let solution = Locate { sensors, ranges }.solve()?;
    println!("{solution}\n");
    println!("The objective is in m⁴, since it compares squared ranges.");
    println!(
        "The estimate is {:.2} m from the source.",
        (solution.vars().position - source).norm()
    );
    Ok(())
}
