//! A feasible curve along which the objective falls without limit.
//!
//! Along `Σ tᵖ·vₚ`, each constraint is a sum of powers of `t` whose coefficients are quadratic in
//! the vectors. Gauss–Newton steps from a few starts drive those coefficients to the right signs.
//! The checker judges the result.

mod exact;

use super::polish;
use crate::certificate::{Curve, Rigour};
use crate::form::{Relation, Standard};
use crate::linalg::{self, add_scaled, dot, largest, least_squares, norm, random_vector};
use crate::problem::{Affine, Problem, Quadratic};
use crate::run::Budget;
use crate::tolerance;
use exact::exact_direction;

/// Indices of the curve's four vectors, which go with the powers −1 to 2.
const INVERSE: usize = 0;
const START: usize = 1;
const DIRECTION: usize = 2;
const BEND: usize = 3;

/// The vectors that a curve may use, and the power of `t` with which the objective falls.
const SHAPES: [(&[usize], i32); 9] = [
    (&[START, DIRECTION], 2),
    (&[START, DIRECTION], 1),
    (&[INVERSE, START, DIRECTION], 2),
    (&[INVERSE, START, DIRECTION], 1),
    (&[START, DIRECTION, BEND], 3),
    (&[START, DIRECTION, BEND], 2),
    (&[START, DIRECTION, BEND], 1),
    (&[START, DIRECTION, BEND], 4),
    (&[INVERSE, START, DIRECTION, BEND], 1),
];

const RANDOM_STARTS: usize = 16;
const MAX_STEPS: usize = 120;

/// A start is given up when this many steps do not halve its miss.
const PATIENCE: usize = 10;

/// The room that inequalities are first asked for, and that which decides a function's sign.
const ROOM: f64 = 0.1;
const DECISIVE: f64 = 0.01;

/// Where along a curve it may begin to be feasible.
const BEGINNINGS: [f64; 6] = [0.0, 1.0, 16.0, 256.0, 65536.0, 4294967296.0];

/// A curve that misses by more than this is not worth checking.
const SETTLED: f64 = 1e-5;

/// Shares of a curve's size below which its entries are taken for zero, tried in turn.
const NOISES: [f64; 4] = [1e-6, 1e-9, 1e-13, 0.0];

/// Along a curve that is not exact, the objective has to fall by this share of its largest coefficient.
const CLEAR_FALL: f64 = 1e-6;

/// Vectors longer than this are chasing a limit that no curve attains.
const LONGEST: f64 = 1e5;

/// The dense steps are skipped above this many constraints, entries, or rows of a matrix.
const MOST_CONSTRAINTS: usize = 80;
const LARGEST: usize = 4_000_000;
const LARGEST_SIDE: usize = 6;

/// Targets that conflict are damped by this share of the largest miss.
const DAMPING: f64 = 1e-3;

type Vectors = [Vec<f64>; 4];

/// Each power of `t` in `function` along the curve, with its coefficient and that one's gradient.
fn coefficients(
    function: &Quadratic,
    vectors: &Vectors,
    used: &[usize],
) -> Vec<(i32, f64, Vec<f64>)> {
    let dimension = vectors[START].len();
    let power = |part: usize| part as i32 - 1;
    let images: Vec<_> = used.iter().map(|&part| function.form_times(&vectors[part])).collect();
    let powers = (2 * power(used[0])..=2 * power(used[used.len() - 1])).map(|wanted| {
        let mut value = if wanted == 0 { function.affine().constant() } else { 0.0 };
        let mut gradient = vec![0.0; used.len() * dimension];
        for (&part, slot) in used.iter().zip(gradient.chunks_mut(dimension)) {
            if power(part) == wanted {
                value += function.affine().slope(&vectors[part]);
                function.affine().add_gradient(1.0, slot);
            }
            if let Some(other) = used.iter().position(|&other| power(part) + power(other) == wanted)
            {
                value += dot(&images[other], &vectors[part]);
                add_scaled(slot, 2.0, &images[other]);
            }
        }
        (wanted, value, gradient)
    });
    powers.collect()
}

struct Search<'a> {
    problem: &'a Problem,
    standard: &'a Standard,
    constraints: Vec<(Quadratic, Relation)>,
}

impl Search<'_> {
    /// The coefficients that miss their targets: by how much, and their gradients, to unit length.
    fn misses(
        &self,
        vectors: &Vectors,
        (used, falling): (&[usize], i32),
        room: f64,
    ) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut rows = Vec::new();
        for (function, relation) in &self.constraints {
            // From the highest power down, since a positive coefficient outweighs all below it.
            for (_, value, gradient) in coefficients(function, vectors, used).into_iter().rev() {
                match relation {
                    Relation::Zero => rows.push((-value, gradient)),
                    Relation::NonNegative if value > DECISIVE * norm(&gradient).min(1.0) => break,
                    Relation::NonNegative => rows.push((room - value, gradient)),
                }
            }
        }
        // A fall that is linear in `t` may have only a small linear term to come from.
        let slope = self.standard.objective.largest_slope();
        let rate = if falling == 1 && slope > 0.0 { slope } else { 1.0 };
        let objective = coefficients(&self.standard.objective, vectors, used);
        for (power, value, gradient) in objective.into_iter().rev().take_while(|c| c.0 >= falling) {
            if value < -0.5 * rate {
                break;
            }
            rows.push((if power == falling { -rate } else { 0.0 } - value, gradient));
        }
        let lengths = rows.into_iter().map(|(miss, gradient)| (norm(&gradient), miss, gradient));
        lengths
            .filter(|row| row.0.is_normal())
            .map(|(length, miss, gradient)| {
                (miss / length, linalg::scaled(length.recip(), &gradient))
            })
            .unzip()
    }

    fn settle(&self, mut vectors: Vectors, shape: (&[usize], i32), room: f64) -> Option<Vectors> {
        let dimension = self.standard.dimension;
        let mut earlier = f64::INFINITY;
        for count in 0..MAX_STEPS {
            let (misses, gradients) = self.misses(&vectors, shape, room);
            let size = vectors.iter().map(largest).fold(0.0, f64::max);
            if size > LONGEST || size.is_nan() {
                return None;
            }
            if largest(&misses) <= f64::EPSILON * size {
                break;
            }
            if count % PATIENCE == 0
                && largest(&misses) > 0.5 * std::mem::replace(&mut earlier, largest(&misses))
            {
                break;
            }
            // The shortest step that meets the linearised targets, damped where they conflict.
            let normals = linalg::from_columns(shape.0.len() * dimension, &gradients);
            let mut gram = linalg::symmetric_product(normals.transpose(), normals.as_ref());
            (0..misses.len()).for_each(|k| gram[(k, k)] += DAMPING * largest(&misses).min(1.0));
            let step = linalg::times(normals.as_ref(), &least_squares(gram.as_ref(), &misses));
            let length = (size.max(1.0) / largest(&step)).min(1.0);
            shape
                .0
                .iter()
                .zip(step.chunks(dimension))
                .for_each(|(&part, step)| add_scaled(&mut vectors[part], length, step));
        }
        (largest(&self.misses(&vectors, shape, room).0) <= SETTLED + room).then_some(vectors)
    }

    /// The curve in the user's variables, if the checker takes it as it is or with its noise zeroed.
    fn checked(&self, vectors: &Vectors) -> Option<(Curve, Rigour)> {
        let frame = &self.standard.frame;
        let size = vectors.iter().map(largest).fold(0.0, f64::max);
        let attempt = |noise: f64| {
            let snapped = |values: &[f64], size: f64| {
                values
                    .iter()
                    .map(|&v| if v.abs() <= noise * size { 0.0 } else { v })
                    .collect::<Vec<_>>()
            };
            let part = |part: usize| {
                let own = snapped(&vectors[part], size);
                let user =
                    if part == START { frame.user_point(&own) } else { frame.user_direction(&own) };
                snapped(&user, largest(&user))
            };
            let (inverse, start, bend) = (part(INVERSE), part(START), part(BEND));
            let curve = Curve { inverse, start, direction: part(DIRECTION), bend, from: 0.0 };
            let first = self.earliest(curve.clone());
            // Whole numbers may make a curve rigorous. They seldom mend one, and are tried once for that.
            if first.as_ref().map_or(noise < NOISES[0], |found| found.1 == Rigour::Rigorous) {
                return first;
            }
            let exact = exact_direction(self.problem, &curve.direction)
                .and_then(|direction| self.earliest(Curve { direction, ..curve }));
            first.into_iter().chain(exact).max_by_key(|found| found.1)
        };
        best_of(NOISES.into_iter().filter_map(attempt))
    }

    /// The curve from as early on as the checker takes it.
    fn earliest(&self, mut curve: Curve) -> Option<(Curve, Rigour)> {
        let mut check_from = |from: f64| {
            curve.from = from;
            curve.check(self.problem).ok()
        };
        check_from(BEGINNINGS[BEGINNINGS.len() - 1])?;
        let rigour = BEGINNINGS.into_iter().find_map(check_from)?;
        let is_credible = || self.falls_clearly(&curve) && !self.turns_back(&curve);
        (rigour == Rigour::Rigorous || is_credible()).then_some((curve, rigour))
    }

    /// Whether the objective curves up along the leading vector, by more than the rounding of its data and
    /// the error of that vector explain. In a long flat valley that can still be within the checker's tolerance.
    fn turns_back(&self, curve: &Curve) -> bool {
        let form = self.problem.objective().clone().with_affine(Affine::default());
        let direction = if largest(&curve.bend) > 0.0 { &curve.bend } else { &curve.direction };
        let error = tolerance::RANK * largest(direction);
        let of_direction =
            form.tangent(direction).change_over(|_| error) + form.magnitude(|_| error);
        let curvature = self.problem.sense().sign() * form.wide_value(direction).value();
        curvature > form.data_rounding(direction) + of_direction
    }

    /// Whether the objective falls at a rate that a tolerance on the constraints cannot explain. Between two
    /// rows that are nearly parallel, a curve that runs along both can creep past their corner.
    fn falls_clearly(&self, curve: &Curve) -> bool {
        let (objective, sign) = (self.problem.objective(), self.problem.sense().sign());
        let speed = largest(&curve.direction).max(largest(&curve.bend).sqrt());
        let least = CLEAR_FALL * objective.largest_coefficient();
        let vectors = curve.parts().map(<[f64]>::to_vec);
        let series = coefficients(objective, &vectors, &[INVERSE, START, DIRECTION, BEND]);
        series
            .iter()
            .any(|&(power, value, _)| power > 0 && -sign * value > least * speed.powi(power))
    }
}

/// The first rigorous curve, or else the first.
fn best_of(curves: impl Iterator<Item = (Curve, Rigour)>) -> Option<(Curve, Rigour)> {
    let mut fallback = None;
    for found in curves {
        if found.1 == Rigour::Rigorous {
            return Some(found);
        }
        fallback.get_or_insert(found);
    }
    fallback
}

/// A conic solver's ray, with its start moved onto the polyhedron and its direction onto the
/// recession cone, to rounding.
fn onto_polyhedron(standard: &Standard, vectors: &Vectors) -> Option<Vectors> {
    let nearest = |domain: &Standard, point: &[f64]| {
        polish(domain, &Quadratic::bowl(1.0, point), point, tolerance::ACTIVE_GUESSES[2])
    };
    let mut cone = standard.clone();
    cone.cuts
        .iter_mut()
        .chain(&mut cone.planes)
        .for_each(|row| row.function = row.function.with_constant(0.0));
    let mut moved = vectors.clone();
    moved[START] = nearest(standard, &vectors[START])?.point;
    moved[DIRECTION] = nearest(&cone, &vectors[DIRECTION])?.point;
    Some(moved)
}

/// Looks for a curve from `start`, first along each of the `directions` and then at random.
pub fn find_curve(
    problem: &Problem,
    standard: &Standard,
    start: &[f64],
    directions: &[Vec<f64>],
    budget: &Budget,
) -> Option<Curve> {
    let (dimension, zero) = (standard.dimension, vec![0.0; standard.dimension]);
    let count = standard.cuts.len() + standard.planes.len() + standard.quadrics.len();
    // The steps do not see matrices, so they would meet any but a small one only by chance.
    let small = count <= MOST_CONSTRAINTS
        && dimension * (count + 1) * 8 <= LARGEST
        && standard.matrices.iter().all(|given| given.matrix.side() <= LARGEST_SIDE);
    let search = Search {
        problem,
        standard,
        constraints: if small { standard.functions() } else { Vec::new() },
    };

    let along = |direction: &Vec<f64>, sign: f64| {
        [
            zero.clone(),
            start.to_vec(),
            linalg::scaled(sign / largest(direction), direction),
            zero.clone(),
        ]
    };
    let given: Vec<_> = directions
        .iter()
        .filter(|d| largest(*d) > 0.0)
        .flat_map(|d| [along(d, 1.0), along(d, -1.0)])
        .collect();
    let mut best =
        given.iter().filter_map(|vectors| search.checked(vectors)).max_by_key(|found| found.1);
    if best.is_none() && standard.quadrics.is_empty() {
        best =
            given.first().and_then(|vectors| search.checked(&onto_polyhedron(standard, vectors)?));
    }
    let mut rng = fastrand::Rng::with_seed(3);
    let starts = if small && dimension > 0 { given.len() + RANDOM_STARTS } else { 0 };
    for attempt in 0..starts {
        for (shape, room) in SHAPES.into_iter().flat_map(|shape| [(shape, ROOM), (shape, 0.0)]) {
            if budget.is_spent()
                || best
                    .as_ref()
                    .is_some_and(|found| found.1 == Rigour::Rigorous || attempt > given.len())
            {
                return best.map(|found| found.0);
            }
            let mut vectors: Vectors = std::array::from_fn(|part| {
                if shape.0.contains(&part) {
                    random_vector(&mut rng, dimension)
                } else {
                    zero.clone()
                }
            });
            if let Some(given) = given.get(attempt) {
                vectors[START].clone_from(&given[START]);
                vectors[shape.0[shape.0.len() - 1]].clone_from(&given[DIRECTION]);
            }
            let found =
                search.settle(vectors, shape, room).and_then(|vectors| search.checked(&vectors));
            best = best.into_iter().chain(found).max_by_key(|found| found.1);
        }
    }
    best.map(|found| found.0)
}
