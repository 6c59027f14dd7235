//! Robust least squares: calibrating a sensor against references that are themselves uncertain.
//!
//! The two references move almost together, so a plain fit plays one off against the other.

use qcqp::Options;
use qcqp::nalgebra::{dmatrix, dvector};
use qcqp::robust::{NormBound, least_squares};

fn main() -> Result<(), qcqp::Error> {
    // The columns are a constant, the air's temperature and the casing's.
    let references = dmatrix![
        1.0, 10.0, 10.3;
        1.0, 15.0, 15.1;
        1.0, 20.0, 20.4;
        1.0, 25.0, 25.2;
        1.0, 30.0, 30.3;
        1.0, 35.0, 35.1
    ];
    let drift = dvector![2.3, 2.9, 4.4, 5.0, 6.2, 6.9];
    for (name, error) in [("plain", 0.0), ("robust", 0.5)] {
        let bounds = NormBound::each_column(&[0.0, error, error]);
        let fit = least_squares(&references, &drift, &bounds, &Options::default())?;
        let x = fit.coefficients();
        println!("{name:>6}: drift = {:.3} {:+.3}·air {:+.3}·casing", x[0], x[1], x[2]);
        println!(
            "        at worst {:.3} off, if each reference errs by {error}",
            fit.worst_residual()
        );
    }
    Ok(())
}
