//! Multicast beamforming: one signal from a line of antennas, to three receivers, with the least power.
//!
//! The problem is NP-hard in general (Sidiropoulos, Davidson and Luo, "Transmit beamforming for
//! physical-layer multicasting"). With up to three receivers its relaxation is exact.

use std::f64::consts::PI;

use qcqp::nalgebra::{Complex, DVector};
use qcqp::qcqp;

qcqp! {
    #[exact]
    struct Beam {
        dim antennas, receivers;
        param channel: [ComplexVector<antennas>; receivers];
        /// The power that each receiver has to hear.
        param needed: [Scalar; receivers];
        var weights: ComplexVector<antennas>;

        minimize norm(weights)^2;
        subject to {
            heard: for k in 0..receivers { abs(channel[k].H * weights)^2 >= needed[k] }
        }
    }
}

/// The response of eight antennas, half a wavelength apart, towards this angle.
fn steering(degrees: f64) -> DVector<Complex<f64>> {
    DVector::from_fn(8, |k, _| Complex::cis(PI * k as f64 * degrees.to_radians().sin()))
}

fn main() -> Result<(), qcqp::Error> {
    let angles = [-40.0, 10.0, 20.0];
    let solution =
        Beam { channel: angles.map(steering).into(), needed: vec![1.0, 2.0, 1.0] }.solve()?;
    println!("{solution}\n");
    for degrees in (-60..=60).step_by(10).map(f64::from) {
        let power = steering(degrees).dotc(&solution.vars().weights).norm_sqr();
        let note = if angles.contains(&degrees) { " a receiver" } else { "" };
        println!("{degrees:>4}° {power:5.2} {}{note}", "█".repeat((20.0 * power).round() as usize));
    }
    Ok(())
}
