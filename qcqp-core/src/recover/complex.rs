//! One point of a complex problem, from a solution of its real lift.
//!
//! A vector of the lift is a complex one, `(t, x)`, that stands for the point `x/t`. Two of those can be
//! replaced by one combination that gives three Hermitian forms the same total, since a Hermitian matrix
//! of side two has four entries (Huang and Zhang, "Complex matrix decomposition and quadratic
//! programming", Theorem 2.1).

use faer::Mat;
use nalgebra::Complex;

use crate::domain::{ComplexProgram, Turn};
use crate::linalg::{Span, dot, moved, norm, power_of_two_near, scaled};
use crate::problem::Quadratic;

/// A complex vector `(t, x)`, with `x` in its real parts.
#[derive(Clone)]
struct Ray {
    t: Complex<f64>,
    x: Vec<f64>,
}

impl Ray {
    fn times(&self, factor: Complex<f64>, turn: &Turn) -> Self {
        Self {
            t: factor * self.t,
            x: moved(&scaled(factor.re, &self.x), factor.im, &turn.apply(&self.x)),
        }
    }

    fn plus(&self, other: &Self) -> Self {
        Self { t: self.t + other.t, x: moved(&self.x, 1.0, &other.x) }
    }

    /// The real part of the Hermitian form that is `|t|²·f(x/t)` on the diagonal, without `f`'s constant.
    fn product(&self, other: &Self, function: &Quadratic, turn: &Turn) -> f64 {
        let slope = |a: &Self, b: &Self| function.affine().slope(&a.times(b.t.conj(), turn).x);
        dot(&function.form_times(&self.x), &other.x)
            + 0.5 * (slope(self, other) + slope(other, self))
    }
}

/// Replaces two rays by one that gives the conserved forms the same values.
fn merged([u, v]: [&Ray; 2], program: &ComplexProgram) -> Ray {
    let (turn, turned) = (&program.turn, v.times(Complex::I, &program.turn));
    // At `αu + βv` a form is this row times `(s, p)`, where `2s = |α|² + |β|²`, `2p₁ = |α|² − |β|²` and
    // `p₂ + i·p₃ = ᾱβ`. The rays as they are have `(1, 0)`, and one ray alone has `s = ‖p‖`.
    let row = |form: &dyn Fn(&Ray, &Ray) -> f64| {
        let (first, second) = (form(u, u), form(v, v));
        vec![first + second, first - second, 2.0 * form(u, v), 2.0 * form(u, &turned)]
    };
    let of = |function: &Quadratic| row(&|a, b| a.product(b, function, turn));
    let mut rows: Vec<_> = program.functions.iter().map(of).collect();
    rows.extend((!program.is_homogeneous).then(|| row(&|a, b| (a.t.conj() * b.t).re)));
    let conditions =
        Mat::from_fn(4, rows.len(), |i, k| rows[k][i] / power_of_two_near(norm(&rows[k])));
    let free = Span::new(conditions.as_ref(), f64::EPSILON).basis.col_as_slice(3).to_vec();

    // The objective is level along it, since the moments are optimal. The shorter way magnifies no error.
    let length = -free[0].signum() / (norm(&free[1..]) + free[0].abs());
    let (s, p) = (1.0 + length * free[0], scaled(length, &free[1..]));
    let (larger, cross) = ((s + p[0].abs()).sqrt(), Complex::new(p[1], p[2]));
    let (alpha, beta) = match p[0] >= 0.0 {
        true => (larger.into(), cross / larger),
        false => (cross.conj() / larger, larger.into()),
    };
    u.times(alpha, turn).plus(&v.times(beta, turn))
}

/// A point as good as the moments, which are the squares of the `(t, x)` given. All is in the given
/// variables.
pub fn complex_minimiser(
    vectors: impl Iterator<Item = (f64, Vec<f64>)>,
    program: &ComplexProgram,
) -> Option<Vec<f64>> {
    let rays = vectors.map(|(t, x)| Ray { t: t.into(), x });
    let last = rays.reduce(|ray, next| merged([&ray, &next], program))?;
    Some(if program.is_homogeneous { last.x } else { last.times(last.t.inv(), &program.turn).x })
}
