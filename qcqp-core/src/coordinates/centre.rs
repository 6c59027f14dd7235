//! Where the domain is, if that is far from the origin beside its own size.
//!
//! The constraints mark the place: each affine one by its plane, and each quadratic one by its own
//! centre. Least squares finds the point nearest to all of those, and how near tells the size.

use std::collections::BTreeMap;

use crate::linalg::{Ball, SparseRow, SymmetricEntries, norm, power_of_two_near};
use crate::problem::{Affine, Constraint, Problem, Quadratic, Values, rounding_of};

/// A domain is far away if it is this many times its size from the origin.
const FAR: f64 = 256.0;

/// A centre is rounded to about this share of the domain's size. It then has few digits, so that the
/// move is usually exact.
const GRID: f64 = 0.5;

/// The weight of a hint, which only settles what the marks leave open, and that of staying put.
const HINT_WEIGHT: f64 = 1e-10;
const DAMPING: f64 = 1e-14;

/// A distance below this share of the distance from the origin is rounding.
const RESOLUTION: f64 = 1e-13;

/// The weight of a curved surface, which yields to the planes. It settles the variables that only
/// it has, once the others are where they belong.
const SURFACE_WEIGHT: f64 = 1e-7;

/// Each pass removes what rounding left of the last.
const PASSES: usize = 3;

/// Larger problems are centred by their bounds alone, and longer functions are left out.
const MOST_VARIABLES: usize = 2000;
const MOST_PRODUCTS: usize = 200_000;

/// A distance has to be this many times what the weakly weighted rows could have pulled the point by.
const ABOVE_PULL: f64 = 100.0;

fn on_grid(value: f64, size: f64) -> f64 {
    let step = power_of_two_near(GRID * size);
    if value.abs() > FAR * size { (value / step).round() * step } else { 0.0 }
}

/// The distance between two bounds, unless one is missing or they are the same but for rounding.
pub fn width([low, high]: [f64; 2]) -> Option<f64> {
    let is_exact = rounding_of(low) == 0.0 && rounding_of(high) == 0.0;
    let noise = if is_exact { 0.0 } else { RESOLUTION * low.abs() };
    Some((high - low).abs()).filter(|&width| width.is_normal() && width > noise)
}

/// The centre for a variable with these bounds, which is zero unless they show it to be far away.
pub fn of_range(ends: [f64; 2]) -> f64 {
    width(ends).map_or(0.0, |width| on_grid(ends[0], width))
}

/// A centre near this one, or else zero, from which a discrete variable's values are exact distances.
pub fn keeping_exact(values: Values<'_>, centre: f64) -> f64 {
    let is_exact = |&value: &f64| (Ball::from(value) + Ball::from(-centre)).error() == 0.0;
    match values {
        Values::Multiples(_) => values.nearest(centre),
        Values::Listed(values) if values.iter().all(is_exact) => centre,
        Values::Listed(_) => 0.0,
    }
}

/// A function that is zero at the place that it marks.
struct Mark<'a> {
    function: Marker<'a>,
    /// Its slopes in the variables that may move, in their units and divided by `length`.
    row: SparseRow,
    length: f64,
    weight: f64,
}

enum Marker<'a> {
    Plane(Affine),
    /// A quadratic, as a plane in the variables that it is linear in.
    Surface(&'a Quadratic),
}

impl Mark<'_> {
    fn distance(&self, x: &[f64]) -> f64 {
        match &self.function {
            Marker::Plane(function) => function.value(x) / self.length,
            Marker::Surface(function) => function.value(x) / self.length,
        }
    }
}

struct Survey<'a> {
    /// Zero for a variable that its bounds have placed.
    units: Vec<f64>,
    marks: Vec<Mark<'a>>,
    /// Quadratics with a centre, whose radius is a size too.
    round: Vec<&'a Quadratic>,
    /// The largest radius of a cone with a constant height.
    radius: f64,
}

impl<'a> Survey<'a> {
    fn mark(&mut self, slopes: &[(usize, f64)], weight: f64, function: Marker<'a>) -> f64 {
        let mut row: Vec<_> = slopes.iter().map(|&(i, slope)| (i, slope * self.units[i])).collect();
        row.retain(|entry| entry.1 != 0.0);
        let length = norm(row.iter().map(|entry| &entry.1));
        if length.is_normal() && row.len().pow(2) <= MOST_PRODUCTS {
            row.iter_mut().for_each(|entry| entry.1 /= length);
            self.marks.push(Mark { function, row, length, weight });
        }
        length
    }

    fn add_plane(&mut self, function: &Affine, weight: f64) -> f64 {
        self.mark(function.terms(), weight, Marker::Plane(function.clone()))
    }

    /// Marks the planes on which the slopes of the curved variables vanish, and returns the others.
    fn add_centre(&mut self, function: &Quadratic, weight: f64) -> Option<SparseRow> {
        let count = function.monomial_count();
        (count * count.isqrt() <= MOST_PRODUCTS).then_some(())?;
        let mut rows = BTreeMap::<usize, SparseRow>::new();
        function.for_each_monomial(|i, j, value| {
            rows.entry(i).or_default().push((j, value));
            rows.entry(j).or_default().push((i, value));
        });
        let is_linear = |term: &&(usize, f64)| !rows.contains_key(&term.0);
        let linear = function.affine().terms().iter().filter(is_linear).copied().collect();
        for (variable, row) in rows {
            self.add_plane(&Affine::new(row, function.affine().coefficient(variable)), weight);
        }
        Some(linear)
    }

    fn add_quadratic(&mut self, function: &'a Quadratic) {
        if function.is_affine() {
            self.add_plane(function.affine(), 1.0);
        } else if let Some(linear) = self.add_centre(function, 1.0)
            && self.mark(&linear, SURFACE_WEIGHT, Marker::Surface(function)) == 0.0
        {
            self.round.push(function);
        }
    }

    fn add_constraint(&mut self, constraint: &'a Constraint, bounds: &[[f64; 2]]) {
        match (constraint, constraint.as_bound()) {
            // A lone bound may be a mere sign, and two are of no help unless they are close.
            (Constraint::AtMostZero(f) | Constraint::AtLeastZero(f), Some((variable, _))) => {
                if width(bounds[variable]).is_none() {
                    let is_closed = bounds[variable].iter().all(|end| end.is_finite());
                    self.add_plane(f.affine(), if is_closed { 1.0 } else { HINT_WEIGHT });
                }
            }
            (Constraint::AtMostZero(f) | Constraint::AtLeastZero(f) | Constraint::Zero(f), _) => {
                self.add_quadratic(f);
            }
            (Constraint::Cone { rows, height }, _) => {
                let lengths: Vec<_> = rows.iter().map(|row| self.add_plane(row, 1.0)).collect();
                let steepest = crate::linalg::largest(&lengths);
                if self.add_plane(height, 1.0) == 0.0 && steepest > 0.0 {
                    self.radius = self.radius.max(height.constant().abs() / steepest);
                }
            }
            (Constraint::Semidefinite(matrix), _) => {
                matrix.functions().for_each(|entry| self.add_quadratic(entry));
            }
        }
    }

    fn nearest_point(
        &self,
        start: &[f64],
        counts: impl Fn(&&Mark<'_>) -> bool,
    ) -> Option<Vec<f64>> {
        let products: usize = self.marks.iter().map(|mark| mark.row.len().pow(2)).sum();
        (products <= 4 * MOST_PRODUCTS).then_some(())?;
        let mut normal = SymmetricEntries::new(start.len(), products / 2);
        let mut diagonal = vec![HINT_WEIGHT; start.len()];
        for Mark { row, weight, .. } in self.marks.iter().filter(&counts) {
            for (at, &(j, a)) in row.iter().enumerate() {
                row[..=at].iter().for_each(|&(i, b)| normal.add(i, j, weight * a * b));
                diagonal[j] += weight * a * a;
            }
        }
        diagonal.iter().enumerate().for_each(|(i, size)| normal.add(i, i, DAMPING * size));
        let (normal, mut point) = (normal.factored()?, start.to_vec());
        for _ in 0..PASSES {
            let mut pull = vec![0.0; start.len()];
            for mark in self.marks.iter().filter(&counts) {
                let force = mark.weight * mark.distance(&point);
                mark.row.iter().for_each(|&(i, slope)| pull[i] -= force * slope);
            }
            let steps = normal.solve(&pull).into_iter().zip(&self.units);
            point.iter_mut().zip(steps).for_each(|(x, (step, unit))| *x += step * unit);
        }
        crate::linalg::all_finite(&point).then_some(point)
    }

    /// The size of the domain about `point`, in units. There is none if all marks meet there.
    fn size(&self, point: &[f64]) -> Option<f64> {
        let distances = |weight: f64| {
            let marks = self.marks.iter().filter(move |mark| mark.weight == weight);
            marks.map(|mark| mark.distance(point).abs())
        };
        let radius = |function: &&Quadratic| {
            let depth = function.value(point).abs();
            let is_real = depth > function.data_rounding(point);
            if is_real { (depth / function.form_magnitude(&self.units)).sqrt() } else { 0.0 }
        };
        let radii = self.round.iter().map(radius).filter(|radius| radius.is_finite());
        let size = distances(1.0).chain(radii).fold(self.radius, f64::max);

        let in_units =
            point.iter().zip(&self.units).filter(|e| *e.1 > 0.0).map(|(x, unit)| x / unit);
        let rounding = RESOLUTION * in_units.fold(0.0, |most, z: f64| z.abs().max(most));
        let pull = |weight: f64| ABOVE_PULL * weight * distances(weight).fold(0.0, f64::max);
        let noise = rounding.max(pull(HINT_WEIGHT)).max(pull(SURFACE_WEIGHT));
        let of_hints = || {
            distances(HINT_WEIGHT)
                .chain(distances(SURFACE_WEIGHT))
                .filter(|&far| far > noise)
                .reduce(f64::min)
        };
        Some(size).filter(|&size| size > noise).or_else(of_hints)
    }
}

/// Whether a constraint marks the origin for every variable, as a ball about it does. No point is then
/// far from the origin beside its distance from the marks.
fn marks_origin(constraint: &Constraint, dimension: usize) -> bool {
    let mut is_marked = vec![false; dimension];
    if let Constraint::Cone { rows, height } = constraint {
        for row in rows.iter().chain([height]).filter(|row| row.constant() == 0.0) {
            if let &[(variable, _)] = row.terms() {
                is_marked[variable] = true;
            }
        }
    } else if let Some(function) = constraint.function().filter(|f| f.affine().terms().is_empty()) {
        let mut is_diagonal = true;
        function.for_each_monomial(|i, j, _| {
            is_diagonal &= i == j;
            is_marked[i] = true;
        });
        return is_diagonal && !is_marked.contains(&false);
    }
    !is_marked.contains(&false)
}

/// A centre from the constraints, for the variables that their bounds leave room to be far away.
pub fn improved(
    problem: &Problem,
    bounds: &[[f64; 2]],
    centre: &[f64],
    units: &[f64],
) -> Option<Vec<f64>> {
    let is_placed = |i: usize| problem.binary(i).is_some() || of_range(bounds[i]) != 0.0;
    let units: Vec<_> =
        (0..units.len()).map(|i| if is_placed(i) { 0.0 } else { units[i] }).collect();
    (units.len() <= MOST_VARIABLES && units.iter().any(|&unit| unit > 0.0)).then_some(())?;
    if problem.constraints().any(|(_, constraint)| marks_origin(constraint, units.len())) {
        return None;
    }
    let mut survey = Survey { units, marks: Vec::new(), round: Vec::new(), radius: 0.0 };
    problem.constraints().for_each(|(_, constraint)| survey.add_constraint(constraint, bounds));
    survey.add_centre(problem.objective(), HINT_WEIGHT);

    let mut point = survey.nearest_point(centre, |mark| mark.weight != SURFACE_WEIGHT)?;
    if survey.marks.iter().any(|mark| mark.weight == SURFACE_WEIGHT) {
        point = survey.nearest_point(&point, |_| true)?;
    }
    let size = survey.size(&point)?;
    let entry = |i: usize| match survey.units[i] {
        0.0 => centre[i],
        unit => on_grid(point[i].max(bounds[i][0]).min(bounds[i][1]), size * unit),
    };
    Some((0..centre.len()).map(entry).collect())
}
