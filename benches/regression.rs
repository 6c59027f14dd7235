//! How robust least squares grows with its rows: `cargo bench --bench regression`.

use std::time::{Duration, Instant};

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::robust::{NormBound, least_squares};
use qcqp::{Error, Options};

const COLUMNS: usize = 20;
const REPEATS: usize = 9;

fn median_time(rows: usize) -> Result<Duration, Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let a = DMatrix::from_fn(rows, COLUMNS, |_, _| rng.f64() - 0.5);
    let b = DVector::from_fn(rows, |i, _| a.row(i).sum() + rng.f64() - 0.5);
    let radius = 0.02 * (rows as f64).sqrt();
    let mut bounds = NormBound::each_column(&[radius; COLUMNS]);
    bounds.push(NormBound::whole(COLUMNS, 4.0 * radius));
    let mut times = Vec::new();
    for _ in 0..REPEATS {
        let start = Instant::now();
        least_squares(&a, &b, &bounds, &Options::default())?;
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[REPEATS / 2])
}

fn main() -> Result<(), Error> {
    let mut before: Option<Duration> = None;
    for rows in [500, 5_000, 50_000] {
        let time = median_time(rows)?;
        let growth = before.replace(time).map(|before| time.div_duration_f64(before));
        let growth = growth.map_or_else(String::new, |ratio| format!("  × {ratio:.1}"));
        println!("{rows:>6} rows  {time:>9.1?}{growth}");
    }
    Ok(())
}
