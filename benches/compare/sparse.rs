//! Large sparse problems, whose cost should grow no faster than their size.

use qcqp::model::{Builder, Expr};
use qcqp::{Error, Problem};

use crate::Work;

/// The sequence in a box that best follows a noisy signal while staying smooth.
fn banded(signal: &[f64]) -> Result<Problem, Error> {
    let mut builder = Builder::new();
    let x = builder.vector("x", signal.len())?;
    let fit = signal.iter().enumerate().map(|(i, &value)| (x.at(i) - value).pow(2));
    let roughness = (1..signal.len()).map(|i| (x.at(i) - x.at(i - 1)).pow(2));
    builder.minimize(fit.chain(roughness).sum::<Expr>())?;
    builder.constrain("low", x.at_least(-1.0))?;
    builder.constrain("high", x.at_most(1.0))?;
    Ok(builder.finish())
}

pub(crate) fn work() -> [Work; 2] {
    [10_000, 100_000].map(|n| Work {
        name: format!("banded convex QP, n = {n}."),
        prepare: Box::new(move || {
            let mut rng = fastrand::Rng::with_seed(3);
            let signal: Vec<_> = (0..n).map(|_| 6.0 * (rng.f64() - 0.5)).collect();
            Box::new(move || banded(&signal))
        }),
        peers: Vec::new(),
        known: None,
        set: None,
        task: crate::Task::Solve,
    })
}
