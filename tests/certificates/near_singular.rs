//! Remainders within a few ulps of singular, on both sides, through each way of forming and
//! factoring them.

use qcqp::nalgebra::{DMatrix, DVector};
use serde_json::{Value, json};

use crate::draw::Draw;
use crate::exact;
use crate::pair::Pair;
use crate::polynomial::upper_triangle;
use crate::write::{affine, bound, fact, minimize, quadratic};

/// By how many ulps the diagonal is moved. The last is a margin that has to be enough.
const NUDGES: [f64; 12] =
    [-4096.0, -16.0, -2.0, -1.0, 0.0, 1.0, 2.0, 4.0, 16.0, 256.0, 65536.0, 1e10];

/// Units of the rows, whose squares reach underflow and overflow in the last two.
const SCALES: [f64; 7] = [1.0, 3e-7, 7e11, 1e-140, 1e145, 1e-160, 1e150];

#[derive(Clone, Copy)]
enum Path {
    Dense,
    /// A chain of variables, too long for the dense factorisation.
    Sparse,
    /// The remainder is what is left of a cone with many dense rows.
    Gram,
}

/// Random rows over `(1, x)` that vanish at `centre`, so that their squares are singular.
fn rows(draw: &mut Draw, path: Path, count: usize, centre: &DVector<f64>) -> DMatrix<f64> {
    let mut slopes = draw.matrix(count, centre.len());
    if let Path::Sparse = path {
        slopes =
            slopes.map_with_location(
                |i, j, v| if j == i || j == i + 1 { v.signum() + 0.1 * v } else { 0.0 },
            );
    }
    let mut rows = slopes.clone().insert_column(0, 0.0);
    rows.set_column(0, &-(slopes * centre));
    rows
}

fn function(matrix: &DMatrix<f64>) -> Value {
    let side = matrix.nrows() - 1;
    let entry = |(i, j)| ((i, j), matrix[(i + 1, j + 1)] * if i == j { 1.0 } else { 2.0 });
    let monomials: Vec<_> = upper_triangle(side).map(entry).filter(|term| term.1 != 0.0).collect();
    let terms: Vec<_> = (0..side).map(|i| (i, 2.0 * matrix[(0, i + 1)])).collect();
    quadratic(&monomials, &terms, matrix[(0, 0)])
}

/// The claims that one nearly singular function is nonnegative, for each nudge.
fn ladder(draw: &mut Draw, path: Path, n: usize, scale: f64, round: usize) -> [Pair; 12] {
    let centre = draw.vector(n) * [1.0, 1e3][round / 3 % 2];
    let origin = [DVector::zeros(0), centre.clone(), &centre + draw.vector(n)][round % 3].clone();
    let rank = n - draw.0.usize(..=1);
    let kept = rows(draw, path, rank, &centre) * scale;
    let mut matrix = kept.tr_mul(&kept);
    let mut diagonal = matrix.diagonal();
    let (mut conditions, mut terms) = (Vec::new(), Vec::new());
    if let Path::Gram = path {
        let (cone, weight) = (rows(draw, path, n + 5, &centre) * scale, draw.uniform(0.5, 2.0));
        let row =
            |k| affine(&(0..n).map(|i| (i, cone[(k, i + 1)])).collect::<Vec<_>>(), cone[(k, 0)]);
        let rows: Vec<_> = (0..cone.nrows()).map(row).collect();
        conditions.push(json!({"cone": {"rows": rows, "height": affine(&[], scale)}}));
        terms.push(fact(0, weight));
        let squares = cone.tr_mul(&cone) * weight;
        diagonal += squares.diagonal();
        matrix -= squares;
        matrix[(0, 0)] += weight * scale * scale;
    }
    let proof = [json!({"identity": {"origin": origin.as_slice(), "terms": terms}})];
    NUDGES.map(|ulps| {
        let nudged = &matrix + DMatrix::from_diagonal(&(&diagonal * (ulps * f64::EPSILON)));
        Pair::new(minimize(n, function(&nudged), &conditions), bound(0.0, &proof))
    })
}

fn sweep(path: Path, sizes: &[usize], rounds: usize) {
    let mut draw = Draw::seeded(sizes[0] as u64);
    let (mut barely_true, mut barely_false) = (0, 0);
    for round in 0..rounds {
        let (n, scale) = (sizes[draw.0.usize(..sizes.len())], SCALES[round % SCALES.len()]);
        let ladder = ladder(&mut draw, path, n, scale, round);
        let rigorous = |pair: &&Pair| pair.verify().is_ok_and(|verified| verified.is_rigorous());
        // Each rung adds squares to the one before, so the lowest that passes vouches for the rest.
        match ladder.iter().find(rigorous) {
            Some(lowest) => lowest.confirm(),
            None => {
                assert!(SCALES[5..].contains(&scale), "round {round} is refused with a wide margin")
            }
        }
        if scale == 1.0 {
            barely_false += usize::from(exact::check(&ladder[2]).is_err());
            barely_true += usize::from(exact::check(&ladder[7]).is_ok());
        }
    }
    assert!(barely_true > 0 && barely_false > 0, "the ladders miss the boundary");
}

#[test]
fn small_remainders() {
    sweep(Path::Dense, &[2, 3, 4, 7], 630);
}

#[test]
fn remainders_too_large_to_decide_in_integers() {
    sweep(Path::Dense, &[33, 36], 14);
}

#[test]
fn sparse_remainders() {
    sweep(Path::Sparse, &[70], 14);
}

#[test]
fn remainders_of_dense_cones() {
    sweep(Path::Gram, &[2, 3, 5], 210);
}

#[test]
fn an_exactly_singular_remainder_is_decided_to_the_last_bit() {
    for scale in [-900, -40, 0, 40, 900].map(|exponent| 2f64.powi(exponent)) {
        // (x − 3y + 5)² + 1.
        let monomials = [((0, 0), scale), ((0, 1), -6.0 * scale), ((1, 1), 9.0 * scale)];
        let at = |constant: f64| {
            let objective =
                quadratic(&monomials, &[(0, 10.0 * scale), (1, -30.0 * scale)], constant);
            Pair::new(minimize(2, objective, &[]), bound(scale, &[crate::write::identity(&[])]))
        };
        let least = 26.0 * scale;
        assert!(at(least).is_proved() && at(least.next_up()).is_proved(), "{scale}");
        assert!(!at(least.next_down()).is_proved(), "{scale}");
    }
}
