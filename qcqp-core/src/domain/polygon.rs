//! A polygon whose corners lie on an ellipse.
//!
//! Its sides are caps of that ellipse which do not intersect, so adding the ellipse makes the lift
//! exact (Burer, Theorem 6). The ellipse is fitted to the corners. That it contains the polygon is
//! proved on a fan of triangles, on each of which it is a sum of products of the sides.

use faer::Mat;

use super::polyhedron::corner;
use crate::certificate::{Goal, Term};
use crate::linalg::{largest, least_squares};
use crate::presolve::{Quadric, Relation, Row, Source, Squares, Standard};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Proof, Scope, best_of};
use crate::recover::homogenised;
use crate::tolerance;

/// How much wider than its corners the ellipse is made, tried in turn.
const MARGINS: [f64; 3] = [1e-12, 1e-10, 1e-8];

/// The conic through the corners that is 1 at the origin, and by how much it misses them.
fn fit(corners: &[Vec<f64>]) -> (Quadratic, f64) {
    let monomials = |z: &[f64]| [z[0] * z[0], z[0] * z[1], z[1] * z[1], z[0], z[1]];
    let matrix = Mat::from_fn(corners.len(), 5, |k, j| monomials(&corners[k])[j]);
    let c = least_squares(matrix.as_ref(), &vec![-1.0; corners.len()]);
    let conic = Quadratic::new(
        [((0, 0), c[0]), ((0, 1), c[1]), ((1, 1), c[2])],
        Vec::new(),
        Affine::from_dense(&c[3..], 1.0),
    );
    let miss = largest(&corners.iter().map(|corner| conic.value(corner)).collect::<Vec<_>>());
    (conic, miss)
}

/// Adds the ellipse to a polygon whose cuts are in order and whose origin is inside, if there is one.
pub fn add_ellipse(scope: &mut Scope<'_>, standard: &mut Standard) -> Option<()> {
    let sides = standard.cuts.len();
    // Corner k ends side k and begins side k + 1.
    let corners: Vec<_> = (0..sides).map(|k| corner(standard, &[k, (k + 1) % sides])).collect();
    let (conic, miss) = fit(&corners);
    (miss <= tolerance::GEOMETRY).then_some(())?;
    let ((ellipse, lemma), proof) = best_of(MARGINS, |margin| {
        let ellipse = conic.clone().with_constant(1.0 + miss + margin);
        let squares = Squares::new(&ellipse, 1.0).filter(|squares| squares.rows.len() == 2)?;
        let squared = |row: &Affine| {
            Quadratic::product(&standard.frame.user_affine(row), &standard.frame.user_affine(row))
        };
        let parts = [
            Affine::from(squares.peak()?).into(),
            squared(&squares.rows[0]),
            squared(&squares.rows[1]),
        ];
        let lemma = Quadratic::combination([1.0, -1.0, -1.0].into_iter().zip(&parts));
        let fan = Fan { standard, corners: &corners, ellipse: &ellipse, lemma: &lemma };
        let proof = fan.prove(scope, 1, &standard.cuts[1])?;
        Some(((ellipse, lemma), proof))
    })?;
    let source = Source { fact: scope.add_lemma(lemma, proof), scale: 1.0 };
    let mut quadric = Quadric::from_form(ellipse, Relation::NonNegative, source);
    quadric.set_cone(Squares::new(quadric.form(), 1.0).and_then(Squares::into_cone));
    standard.quadrics.push(quadric);
    Some(())
}

struct Fan<'a> {
    standard: &'a Standard,
    corners: &'a [Vec<f64>],
    ellipse: &'a Quadratic,
    lemma: &'a Quadratic,
}

impl Fan<'_> {
    /// Proves the lemma on corners `0, first, first + 1, …`, where `behind` joins the first two.
    fn prove(&self, scope: &Scope<'_>, first: usize, behind: &Row) -> Option<Proof> {
        let (cuts, next) = (&self.standard.cuts, first + 1);
        if next + 1 == cuts.len() {
            return self.triangle(scope, first, [&cuts[next], &cuts[0], behind]);
        }
        let (hub, end) = (&self.corners[0], &self.corners[next]);
        let line = Affine::from_dense(
            &[hub[1] - end[1], end[0] - hub[0]],
            hub[0] * end[1] - hub[1] * end[0],
        );
        let line = line.scaled(line.value(&self.corners[first]).signum());
        let split = self.standard.frame.user_affine(&line);
        let side = |sign: f64| Row {
            function: line.scaled(sign),
            source: Source { fact: scope.fact_count(), scale: 1.0 },
        };
        let near =
            self.triangle(&scope.assuming(1.0, &split), first, [&cuts[next], &side(1.0), behind])?;
        let far = self.prove(&scope.assuming(-1.0, &split), next, &side(-1.0))?;
        Some(Proof::split(split, near, far))
    }

    /// On corners `0, first, first + 1`, each opposite one of the `sides`.
    fn triangle(&self, scope: &Scope<'_>, first: usize, sides: [&Row; 3]) -> Option<Proof> {
        let corners = [0, first, first + 1].map(|k| &self.corners[k]);
        let polar = |a: usize, b: usize| {
            homogenised(self.ellipse)(
                &[&[1.0], &corners[a][..]].concat(),
                &[&[1.0], &corners[b][..]].concat(),
            )
        };
        let barycentric = |a: usize| sides[a].source.scale / sides[a].function.value(corners[a]);
        let terms = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| Term::Product {
            left: sides[a].source.fact,
            right: sides[b].source.fact,
            weight: 2.0 * polar(a, b) * barycentric(a) * barycentric(b),
        });
        let origin = self.standard.frame.user_point(corners[1]);
        scope.identity(Goal::nonnegative(self.lemma), terms.into(), &origin, Some(&origin))
    }
}
