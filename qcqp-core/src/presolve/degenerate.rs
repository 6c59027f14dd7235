//! Domains with no interior: found, proved, and so reduced to ones that have one.
//!
//! Where no point is strictly feasible, multipliers need not exist (Jin, chapter 3), and a conic
//! solver's 1e-8 becomes 1e-4 in the value. So equalities that the facts imply are made explicit.

use super::{Effort, Standard, combination_of_cuts};
use crate::certificate::Term;
use crate::form::{
    ConeKind, Proof, Quadric, Relation, Row, Scope, Semidefinite, Source, Squares, gradients,
    opposite_pairs, proportion,
};
use crate::linalg::{self, least_squares, norm};
use crate::problem::{Affine, Quadratic};
use crate::prover::{Atom, Factor, Multipliers};
use crate::tolerance;

/// Implications among this many cuts are looked for; the cost grows with the fourth power.
const MOST_CUTS: usize = 48;

/// At most this many pairs of a cut and a quadric are tested for touching.
const MOST_TOUCH_TESTS: usize = 400;

/// Equalities that agree in exact arithmetic differ by more than one row's rounding, so a constant
/// has to miss by this many times that to count as false.
const ROUNDINGS: f64 = 1e3;

pub enum Recorded {
    Nothing,
    NewFacts,
    Empty(Proof),
}

/// What a combination of the constraints shows, with a point to expand its proof about.
enum Discovery {
    /// The combination is negative everywhere.
    Empty(Multipliers, Vec<f64>),
    /// The combination is minus the sum of these functions' squares.
    Flat(Multipliers, Vec<f64>, Vec<Affine>),
    /// The combination, of cuts, is minus this cut, which is then held to the given plane.
    Tight(Vec<(usize, f64)>, usize, Affine),
}

/// Proves what can be found, and gives each concave quadric its cone on the way.
pub fn record_discoveries(
    scope: &mut Scope<'_>,
    standard: &mut Standard,
    effort: Effort,
) -> Recorded {
    let mut changed = demote_affine_quadrics(scope, standard);
    let mut found = constant_rows(scope, standard);
    found.extend(constant_matrices(scope, standard));
    found.extend(thin_slabs(scope, standard));
    found.extend(quadric_peaks(scope, standard));
    if found.is_empty() && !changed && effort == Effort::Thorough {
        found.extend(touching_cuts(scope, standard));
        found.extend(flat_polyhedron(standard));
        found.extend(crossed_bounds(standard));
    }
    for discovery in found {
        match discovery {
            Discovery::Empty(multipliers, at) => {
                if let Some(proof) = scope.refute(standard, &multipliers, &at, None) {
                    return Recorded::Empty(proof);
                }
            }
            Discovery::Tight(weights, cut, plane) => {
                let each = |atom: &dyn Fn(Factor) -> Atom| -> Multipliers {
                    weights.iter().map(|&(k, weight)| (atom(Factor::Cut(k)), weight)).collect()
                };
                let at = linalg::scaled(-plane.constant(), &plane.gradient(standard.dimension));
                changed |= scope.add_tight_cut(standard, cut, &each(&Atom::Linear)).is_some()
                    || scope.add_vanishing(
                        standard,
                        &[plane],
                        &each(&|k| Atom::Product(k, cut)),
                        &at,
                    );
            }
            Discovery::Flat(multipliers, at, functions) => {
                changed |= scope.add_vanishing(standard, &functions, &multipliers, &at);
            }
        }
    }
    if changed { Recorded::NewFacts } else { Recorded::Nothing }
}

/// A quadric with no curvature left becomes cuts, which alone may be multiplied together.
fn demote_affine_quadrics(scope: &mut Scope<'_>, standard: &mut Standard) -> bool {
    let origin = vec![0.0; standard.dimension];
    let mut changed = false;
    for quadric in &standard.quadrics {
        let Source { fact, scale } = quadric.source;
        let proved = match quadric.cone() {
            Some(cone) if cone.rows.iter().all(Affine::is_constant) => {
                let values = cone.row_values(&origin);
                let direction =
                    linalg::scaled(norm(&values).max(f64::MIN_POSITIVE).recip(), &values);
                scope.add_support(fact, &direction).is_some()
            }
            Some(cone) if cone.height.is_constant() && cone.height.constant() < 0.0 => {
                scope.add_support(fact, &[]).is_some()
            }
            None if quadric.form().is_affine() && !quadric.form().affine().is_constant() => {
                let sides: &[f64] =
                    if quadric.relation == Relation::Zero { &[1.0, -1.0] } else { &[1.0] };
                let function = standard.frame.user_affine(quadric.form().affine());
                let at = standard.frame.user_point(&origin);
                sides.iter().all(|&side| {
                    scope
                        .add_consequence(
                            &function.scaled(side),
                            &[Term::Fact { fact, weight: side * scale }],
                            &at,
                        )
                        .is_some()
                })
            }
            _ => false,
        };
        if proved {
            scope.retire(fact);
            changed = true;
        }
    }
    changed
}

fn constant_rows(scope: &Scope<'_>, standard: &Standard) -> Vec<Discovery> {
    let origin = vec![0.0; standard.dimension];
    let misses = |row: &Row, value: f64| {
        row.function.is_constant()
            && value > 0.0
            && value > ROUNDINGS * standard.noise(scope, row.source, &origin)
    };
    let cuts =
        standard.cuts.iter().enumerate().filter(|(_, cut)| misses(cut, -cut.function.constant()));
    let planes =
        standard.planes.iter().enumerate().filter(|(_, p)| misses(p, p.function.constant().abs()));
    let cuts = cuts.map(|(k, _)| (Atom::Linear(Factor::Cut(k)), 1.0));
    let planes = planes.map(|(k, plane)| (Atom::Plane(k), -plane.function.constant().signum()));
    cuts.chain(planes).take(1).map(|atom| Discovery::Empty(vec![atom], origin.clone())).collect()
}

/// Drops the matrices that no longer vary, and reports one that is not semidefinite.
fn constant_matrices(scope: &Scope<'_>, standard: &mut Standard) -> Option<Discovery> {
    let origin = vec![0.0; standard.dimension];
    let varies = |given: &Semidefinite| {
        given.matrix.functions().any(|entry| entry.largest_coefficient() > 0.0)
    };
    let refuted = standard.matrices.iter().enumerate().find_map(|(matrix, given)| {
        let (least, vector) = (!varies(given)).then(|| given.lowest(&origin))??;
        (-least > ROUNDINGS * standard.noise(scope, given.source, &origin))
            .then(|| vec![(Atom::Section { matrix, vectors: vec![vector] }, 1.0)])
    });
    if refuted.is_none() {
        standard.matrices.retain(varies);
    }
    Some(Discovery::Empty(refuted?, origin))
}

fn thin_slabs(scope: &Scope<'_>, standard: &Standard) -> Vec<Discovery> {
    let examine = |(a, b): (usize, usize)| {
        let (first, second) = (&standard.cuts[a], &standard.cuts[b]);
        let width = standard.width((a, b));
        let at = linalg::scaled(
            -first.function.constant(),
            &first.function.gradient(standard.dimension),
        );
        let noise =
            standard.noise(scope, first.source, &at) + standard.noise(scope, second.source, &at);
        // Lemmas carry a margin, so the two halves of a demoted equality stand a little apart.
        let derived =
            first.source.fact.min(second.source.fact) >= scope.problem().constraints().len();
        if width < -noise {
            let both = [a, b].map(|k| (Atom::Linear(Factor::Cut(k)), 1.0));
            Some(Discovery::Empty(both.into(), at))
        } else if width <= noise + if derived { tolerance::SAME } else { 0.0 } {
            let middle = first.function.with_constant(first.function.constant() - 0.5 * width);
            Some(Discovery::Tight(vec![(b, 1.0)], a, middle))
        } else {
            None
        }
    };
    // The noise takes a change of coordinates to work out, and is never this large.
    let may_be_thin = |&pair: &(usize, usize)| {
        standard.width(pair)
            <= tolerance::TIGHT * standard.cuts[pair.0].function.constant().abs().max(1.0)
    };
    let pairs = opposite_pairs(standard).into_iter().filter(may_be_thin);
    pairs.take_while(|_| !standard.is_overdue()).filter_map(examine).collect()
}

/// One quadratic with two bounds that leave it no value.
fn crossed_bounds(standard: &Standard) -> Option<Discovery> {
    let [first, second] = &standard.quadrics[..] else { return None };
    let factor = proportion(first.form(), second.form())?;
    let [a, b] = [first, second].map(|quadric| quadric.form().affine().constant());
    let sign = -(b - factor * a).signum();
    let multipliers = vec![(Atom::Quadric(0), -sign * factor), (Atom::Quadric(1), sign)];
    let allowed =
        multipliers.iter().all(|(atom, weight)| *weight > 0.0 || atom.is_equality(standard));
    (allowed && (b - factor * a).abs() > tolerance::SAME * b.abs())
        .then(|| Discovery::Empty(multipliers, vec![0.0; standard.dimension]))
}

/// What a concave combination of constraints shows, if its peak is no more than `noise`.
fn at_peak(
    squares: &Squares,
    multipliers: Multipliers,
    at: Vec<f64>,
    noise: f64,
) -> Option<Discovery> {
    match squares.peak()? {
        peak if peak < -noise => Some(Discovery::Empty(multipliers, at)),
        peak if peak <= noise && !squares.rows.is_empty() => {
            Some(Discovery::Flat(multipliers, at, squares.rows.clone()))
        }
        _ => None,
    }
}

fn quadric_peaks(scope: &Scope<'_>, standard: &mut Standard) -> Vec<Discovery> {
    let (mut found, mut trivial) = (Vec::new(), Vec::new());
    for index in (0..standard.quadrics.len()).take_while(|_| !scope.budget().is_overdue()) {
        let quadric = &standard.quadrics[index];
        let signs: &[f64] = if quadric.relation == Relation::Zero { &[1.0, -1.0] } else { &[1.0] };
        let mut cone = None;
        for (sign, squares) in
            signs.iter().filter_map(|&sign| Some((sign, Squares::new(quadric.form(), sign)?)))
        {
            let centre = squares.centre(standard.dimension);
            let noise = standard.noise(scope, quadric.source, &centre);
            let upright = is_upright(quadric, &squares, &centre);
            found.extend(at_peak(&squares, vec![(Atom::Quadric(index), sign)], centre, noise));
            if quadric.relation == Relation::NonNegative && upright && !squares.rows.is_empty() {
                cone = squares.into_cone();
            }
        }
        if always_holds(scope, standard, quadric) {
            trivial.push(index);
        }
        if cone.is_some() {
            standard.quadrics[index].set_cone(cone);
        }
    }
    if found.is_empty() {
        trivial.into_iter().rev().for_each(|index| drop(standard.quadrics.remove(index)));
    }
    found
}

/// Whether a concave form's set lies in the nappe that the user's cone asks for, if there is one.
fn is_upright(quadric: &Quadric, squares: &Squares, centre: &[f64]) -> bool {
    quadric.cone().is_none_or(|cone| match squares.peak() {
        Some(_) => cone.height.value(centre) > 0.0,
        None => cone.height.slope(&squares.rest.gradient(centre.len())) > 0.0,
    })
}

fn always_holds(scope: &Scope<'_>, standard: &Standard, quadric: &Quadric) -> bool {
    let never_below = |sign: f64| {
        Squares::new(quadric.form(), -sign).is_some_and(|squares| {
            let noise =
                || standard.noise(scope, quadric.source, &squares.centre(standard.dimension));
            squares
                .peak()
                .is_some_and(|peak| peak <= 0.0 || (squares.rows.is_empty() && peak <= noise()))
        })
    };
    quadric.cone().is_none()
        && never_below(1.0)
        && (quadric.relation == Relation::NonNegative || never_below(-1.0))
}

/// A half-space that only touches a convex quadric, or misses it.
fn touching_cuts(scope: &Scope<'_>, standard: &Standard) -> Vec<Discovery> {
    if standard.cuts.len() * standard.quadrics.len() > MOST_TOUCH_TESTS {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (index, quadric) in standard.quadrics.iter().enumerate() {
        let Some(cone) = quadric.cone() else { continue };
        for (k, cut) in standard.cuts.iter().enumerate() {
            let discovery = match cone.kind {
                ConeKind::Ellipsoid | ConeKind::Paraboloid => {
                    touching_weight(standard, quadric, cut).and_then(|weight| {
                        let sum = Quadratic::combination([
                            (1.0, quadric.form()),
                            (weight, &cut.function.clone().into()),
                        ]);
                        let squares = Squares::new(&sum, 1.0)?;
                        let at = squares.centre(standard.dimension);
                        let noise = standard.noise(scope, quadric.source, &at)
                            + weight * standard.noise(scope, cut.source, &at);
                        let multipliers = vec![
                            (Atom::Quadric(index), 1.0),
                            (Atom::Linear(Factor::Cut(k)), weight),
                        ];
                        at_peak(&squares, multipliers, at, noise)
                    })
                }
                _ => ceiling_at_apex(scope, standard, index, k),
            };
            found.extend(discovery);
        }
    }
    found.truncate(1);
    found
}

/// The weight on the cut that makes the peak of its sum with a concave form least, where that peak
/// may be as low as zero.
fn touching_weight(standard: &Standard, quadric: &Quadric, cut: &Row) -> Option<f64> {
    let cone = quadric.cone()?;
    // The usual case: the cut's point nearest the origin is well inside the quadric.
    let nearest = linalg::scaled(
        (-cut.function.constant()).max(0.0),
        &cut.function.gradient(standard.dimension),
    );
    if cone.slack(&nearest) > tolerance::TIGHT * cone.height.value(&nearest).abs() {
        return None;
    }
    // The cut's gradient as a combination of the rows': for a paraboloid the last row is its axis.
    let rows: Vec<_> = cone.rows.iter().collect();
    let along = least_squares(
        gradients(&rows, standard.dimension).as_ref(),
        &cut.function.gradient(standard.dimension),
    );
    let weight = match (&cone.kind, along.last(), cone.rows.last()) {
        (ConeKind::Paraboloid, Some(axis), Some(last)) => {
            -2.0 * (cone.height.constant() - last.constant()) / axis
        }
        _ => 2.0 * cone.height.constant() / norm(&along),
    };
    (weight > 0.0 && weight.is_finite()).then_some(weight)
}

/// A cut that caps a cone's height at zero leaves only the apex.
fn ceiling_at_apex(
    scope: &Scope<'_>,
    standard: &Standard,
    index: usize,
    k: usize,
) -> Option<Discovery> {
    let (cone, cut) = (standard.quadrics[index].cone()?, &standard.cuts[k]);
    let length = cone.height.gradient_norm();
    let ceiling = Affine::combination([(1.0, &cone.height), (length, &cut.function)]);
    let at = linalg::scaled(-cut.function.constant(), &cut.function.gradient(standard.dimension));
    let noise = 4.0 * length * standard.noise(scope, cut.source, &at);
    if ceiling.gradient_norm() > tolerance::SAME * length || ceiling.constant().abs() > noise {
        return None;
    }
    let height = Factor::Support { quadric: index, direction: Vec::new() };
    let multipliers = vec![(Atom::Quadric(index), 1.0), (Atom::Product(height, k), 2.0 * length)];
    Some(Discovery::Flat(multipliers, at, cone.functions().into_iter().cloned().collect()))
}

/// Cuts that have no common point, or that hold one of their number at zero.
fn flat_polyhedron(standard: &Standard) -> Option<Discovery> {
    let cuts: Vec<_> =
        (0..standard.cuts.len()).filter(|&k| !standard.cuts[k].function.is_constant()).collect();
    if !(3..=MOST_CUTS).contains(&cuts.len()) || standard.dimension > MOST_CUTS {
        return None;
    }
    if cuts.iter().all(|&k| standard.cuts[k].function.constant() > 0.0) {
        return None;
    }
    if let Some(weights) = combination_of_cuts(standard, &cuts, &(-1.0).into()) {
        let atoms =
            cuts.iter().zip(weights).map(|(&k, weight)| (Atom::Linear(Factor::Cut(k)), weight));
        return Some(Discovery::Empty(atoms.collect(), vec![0.0; standard.dimension]));
    }
    cuts.iter().find_map(|&flat| {
        let function = &standard.cuts[flat].function;
        let weights = combination_of_cuts(standard, &cuts, &function.scaled(-1.0))?;
        let significant = |entry: &(usize, f64)| entry.1 > tolerance::NOISE;
        let weights = cuts.iter().copied().zip(weights).filter(significant).collect();
        Some(Discovery::Tight(weights, flat, function.clone()))
    })
}
