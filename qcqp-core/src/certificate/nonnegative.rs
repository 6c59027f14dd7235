//! The test that a remainder is nonnegative everywhere.

use super::exact::EXACT_SIDE;
use super::{Remainder, Rigour};
use crate::linalg::{
    Ball, Dyadic, ROUNDOFF, SymmetricEntries, UNDERFLOW, add_scaled, dot, is_exactly_semidefinite,
    vectorised,
};

/// An entry this small, such as rounding leaves of terms that cancel, is counted among the errors. It
/// would otherwise fill the factor in.
const SLIGHT: f64 = 32.0 * ROUNDOFF;

impl Remainder {
    /// Whether the function is nonnegative everywhere, whatever its coefficients are within their
    /// enclosures. `true` is a proof; `false` only says that none was found.
    pub fn is_proved_nonnegative(&mut self) -> bool {
        self.has_cholesky(Rigour::Rigorous) || self.is_exactly_nonnegative()
    }

    /// A singular remainder has no margin, but a small one that was formed without rounding can be
    /// decided in integers.
    fn is_exactly_nonnegative(&mut self) -> bool {
        let (mut used, mut exact) = (Vec::new(), true);
        self.for_each(|i, j, c| {
            exact &= c.error() == 0.0 && (2.0 * c.mid).is_finite() && used.len() < EXACT_SIDE;
            if exact && i == j {
                used.push(i);
            }
        });
        let mut doubled = vec![vec![0.0; used.len()]; used.len()];
        self.for_each(|i, j, c| match (exact, used.binary_search(&i), used.binary_search(&j)) {
            (true, Ok(i), Ok(j)) => {
                doubled[i][j] += c.mid;
                doubled[j][i] += c.mid;
            }
            _ => exact = false,
        });
        let entries = doubled.into_iter().flatten().map(Dyadic::from);
        exact && is_exactly_semidefinite(&entries.collect::<Vec<_>>(), used.len())
    }

    /// The same test without the allowance for rounding in the factorisation and the linear terms.
    pub fn seems_nonnegative(&mut self) -> bool {
        self.has_cholesky(Rigour::ToTolerance)
    }

    /// The factors that give a unit diagonal, which are zero for a variable with no square, and
    /// the number of coefficients.
    fn scales(&mut self) -> (Vec<f64>, usize) {
        let (mut scales, mut count) = (vec![0.0; self.side()], 0);
        self.for_each_run(|first, j, run| {
            count += run.iter().filter(|c| c.mid != 0.0).count();
            if let Some(square) = run.get(j - first).filter(|square| square.mid > UNDERFLOW) {
                scales[j] = 1.0 / square.mid.sqrt();
            }
        });
        (scales, count)
    }

    fn has_cholesky(&mut self, rigour: Rigour) -> bool {
        let (scales, count) = self.scales();
        // A variable with no square must not appear at all. It is left out, unless that would break
        // up the runs, and then its row is the identity's.
        let (mut place, mut side) = (vec![0; scales.len()], 0);
        for i in (0..scales.len()).filter(|&i| scales[i] > 0.0 || self.is_packed()) {
            place[i] = side;
            side += 1;
        }
        let mut matrix = SymmetricEntries::new(side, count);
        let (mut diagonal, mut doubt) = (vec![1.0; side], vec![0.0; side]);
        let (mut mids, mut errors, ones) =
            (vec![0.0; side + 1], vec![0.0; side + 1], vec![1.0; side]);
        let (mut possible, is_listed) = (true, !self.is_packed() && rigour == Rigour::Rigorous);
        vectorised(
            #[inline(always)]
            || {
                self.for_each_run(
                    #[inline(always)]
                    |first, j, run| {
                        let (mids, errors) = (&mut mids[..run.len()], &mut errors[..run.len()]);
                        possible &= scale_run(run, (&scales[first..], scales[j]), mids, errors);
                        if !possible || scales[j] == 0.0 {
                            return;
                        }
                        if rigour == Rigour::ToTolerance && first == 0 && j > 0 {
                            errors[0] = 0.0;
                        }
                        if is_listed && mids[0].abs() <= SLIGHT {
                            errors[0] += 2.0 * std::mem::take(&mut mids[0]).abs();
                        }
                        // By Gershgorin's theorem, each row's errors are outweighed by their sum. A
                        // square's error is counted twice, which makes up for its half.
                        doubt[place[j]] += dot(errors, &ones);
                        add_scaled(&mut doubt[place[first]..], 1.0, errors);
                        let (off_diagonal, square) = mids.split_at(run.len().min(j - first));
                        matrix.add_run(place[first], place[j], 1.0, off_diagonal);
                        square.iter().for_each(|half| diagonal[place[j]] = 2.0 * half);
                    },
                );
            },
        );
        (0..side).for_each(|i| matrix.add(i, i, diagonal[i] - doubt[i]));
        possible
            && match rigour {
                Rigour::Rigorous => matrix.prove_definite(),
                Rigour::ToTolerance => matrix.factored().is_some(),
            }
    }
}

/// Writes half of each coefficient, scaled by its row and its column, with its error. False if one of
/// them could be in no semidefinite matrix with a unit diagonal.
#[inline(always)]
fn scale_run(
    run: &[Ball],
    (rows, column): (&[f64], f64),
    mids: &mut [f64],
    errors: &mut [f64],
) -> bool {
    let mut possible = true;
    for (((coefficient, &row), mid), error) in run.iter().zip(rows).zip(mids).zip(errors) {
        let entry = coefficient.times_inexactly(row).times_inexactly(0.5 * column);
        let fits = (row > 0.0) & (column > 0.0) & (entry.mid.abs() < 1.001) & (entry.error() < 0.5);
        possible &= fits | coefficient.is_zero();
        (*mid, *error) = (entry.mid, entry.error());
    }
    possible
}
