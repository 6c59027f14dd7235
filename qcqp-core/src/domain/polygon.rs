//! A polygon whose corners lie on an ellipse.
//!
//! Its sides are caps of that ellipse which do not intersect, so adding the ellipse makes the lift
//! exact (Burer, Theorem 6). The ellipse is fitted to the corners. That it contains the polygon is
//! proved on a fan of triangles, on each of which it is a sum of products of the sides.

use faer::Mat;

use crate::certificate::{Goal, Term};
use crate::form::{Proof, Quadric, Relation, Row, Scope, Source, Squares, Standard, homogenised};
use crate::linalg::{largest, least_squares};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Leeway, best_of};
use crate::tolerance;

/// How much wider than its corners the ellipse is made, tried in turn.
const MARGINS: [f64; 3] = [1e-12, 1e-9, 1e-8];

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
pub fn add_ellipse(
    scope: &mut Scope<'_>,
    standard: &mut Standard,
    corners: &[Vec<f64>],
) -> Option<()> {
    let (conic, miss) = fit(corners);
    Squares::new(&conic, 1.0)
        .filter(|squares| squares.rows.len() == 2 && miss <= tolerance::GEOMETRY)?;
    let ellipse = add_conic(scope, standard, corners, &conic)?;
    standard.quadrics.push(ellipse);
    Some(())
}

/// Proves that a conic which is 1 at the origin, a little widened, is nonnegative on the polygon.
///
/// Its polar form has to be nonnegative at every pair of corners, or nearly.
pub fn add_conic(
    scope: &mut Scope<'_>,
    standard: &Standard,
    corners: &[Vec<f64>],
    conic: &Quadratic,
) -> Option<Quadric> {
    let pairs = corners.iter().flat_map(|a| corners.iter().map(move |b| polar(conic, a, b)));
    let miss = -pairs.fold(0.0, f64::min);
    let ((conic, lemma), proof) = best_of(MARGINS, |margin| {
        let conic = conic.clone().with_constant(1.0 + miss + margin);
        let lemma = standard.frame.user_quadratic(&conic, 2);
        let proof = Fan { standard, corners, conic: &conic, lemma: &lemma }.prove(
            scope,
            1,
            &standard.cuts[1],
        )?;
        Some(((conic, lemma), proof))
    })?;
    Some(Quadric::from_form(
        conic,
        Relation::NonNegative,
        Source { fact: scope.add_lemma(lemma, proof), scale: 1.0 },
    ))
}

fn polar(conic: &Quadratic, a: &[f64], b: &[f64]) -> f64 {
    homogenised(conic)(&[1.0, a[0], a[1]], &[1.0, b[0], b[1]])
}

struct Fan<'a> {
    standard: &'a Standard,
    corners: &'a [Vec<f64>],
    conic: &'a Quadratic,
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
        let near = self.triangle(
            &scope.assuming(1.0, split.clone()),
            first,
            [&cuts[next], &side(1.0), behind],
        )?;
        let far = self.prove(&scope.assuming(-1.0, split.clone()), next, &side(-1.0))?;
        Some(Proof::split(split, near, far))
    }

    /// On corners `0, first, first + 1`, each opposite one of the `sides`.
    fn triangle(&self, scope: &Scope<'_>, first: usize, sides: [&Row; 3]) -> Option<Proof> {
        let corners = [0, first, first + 1].map(|k| &self.corners[k]);
        let barycentric = |a: usize| sides[a].source.scale / sides[a].function.value(corners[a]);
        let terms = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| Term::Product {
            left: sides[a].source.fact,
            right: sides[b].source.fact,
            weight: 2.0
                * polar(self.conic, corners[a], corners[b])
                * barycentric(a)
                * barycentric(b),
        });
        let origin = self.standard.frame.user_point(corners[1]);
        scope.identity(Goal::Lemma(self.lemma), terms.into(), &origin, Leeway::Tolerance)
    }
}
