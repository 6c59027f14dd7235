//! The equalities' squares, which are added to an eliminated system to make it definite.

use crate::conic::interior::Program;
use crate::conic::interior::cones::Scaling;

/// An equality's row, and the weight of its square.
pub type Weighted = (usize, f64);

/// Each square is made as large as the diagonal that it is added to.
pub fn weighed(program: &Program, diagonal: impl Fn(usize) -> f64) -> Vec<Weighted> {
    let share = |&(j, slope): &(usize, f64)| {
        slope * slope / if diagonal(j) > 0.0 { diagonal(j) } else { 1.0 }
    };
    let weighted = |row: usize| match program.rows[row].terms().iter().map(share).sum::<f64>() {
        size if size > 0.0 => (row, size.recip()),
        _ => (row, 1.0),
    };
    program.equalities().map(weighted).collect()
}

/// Adds to the variables' right side what eliminating the rows moves there.
pub fn eliminate_rows(
    program: &Program,
    scaling: &Scaling<'_>,
    equalities: &[Weighted],
    of_rows: &[f64],
    of_variables: &mut [f64],
) {
    let mut weighted = scaling.twice(of_rows, -1.0);
    equalities.iter().for_each(|&(row, weight)| weighted[row] = weight * of_rows[row]);
    program
        .rows
        .iter()
        .zip(weighted)
        .for_each(|(row, weight)| row.add_gradient(weight, of_variables));
}
