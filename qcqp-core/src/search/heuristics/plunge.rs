//! A depth-first search over the discrete variables that proves nothing, and so is quick.

use std::sync::Arc;

use super::Vertex;
use super::local_solve::solve_from;
use crate::findings::Findings;
use crate::problem::Values;
use crate::search::cutoff;
use crate::search::discrete::Fraction;
use crate::search::linear::{Ends, Program, Range, Start};

/// A local solve counts as this many programs.
const LOCAL_SOLVE: usize = 12;

/// Which fraction is rounded next, and which way.
#[derive(Clone, Copy)]
pub enum Order {
    /// The one nearest to a value, to that value.
    Nearest,
    /// The one nearest to its upper value, upwards. In a choice of one among many, that settles the rest.
    Upwards,
    /// Any, each way by the chance that its share gives.
    Random,
}

impl Order {
    /// The fraction, and whether its upper side comes first.
    fn choose(self, fractions: &[Fraction], rng: &mut fastrand::Rng) -> Option<(Fraction, bool)> {
        let least =
            |key: fn(&Fraction) -> f64| fractions.iter().min_by(|a, b| key(a).total_cmp(&key(b)));
        match self {
            Self::Nearest => least(|it| it.distance()).map(|&it| (it, it.share > 0.5)),
            Self::Upwards => least(|it| -it.share).map(|&it| (it, true)),
            Self::Random => rng.choice(fractions).map(|&it| (it, rng.f64() < it.share)),
        }
    }
}

/// Where the effort runs out before the bottom, the rest is rounded with propagation alone. `point` is the
/// last program's solution.
fn round_the_rest(vertex: &Vertex<'_>, mut ends: Ends, mut point: Vec<f64>) -> Option<Vec<f64>> {
    let (problem, implications) = (vertex.context.problem, &vertex.program.layout.implications);
    let mut open: Vec<_> = problem.discrete().collect();
    let share =
        |i: usize, values: Values<'_>| Fraction::of(i, values, point[i]).map_or(0.0, |it| it.share);
    open.sort_by(|a, b| share(b.0, b.1).total_cmp(&share(a.0, a.1)));
    for (i, values) in open {
        let wanted = point[i].max(ends[i][0]).min(ends[i][1]);
        let nearest = values.nearest(wanted);
        if ends[i][0] < ends[i][1] {
            (!vertex.context.budget.is_spent()).then_some(())?;
            let neighbours =
                [1.0, -1.0].into_iter().filter_map(|sign| values.beyond(nearest, sign));
            let mut tries = [nearest]
                .into_iter()
                .chain(neighbours)
                .filter(|it| (ends[i][0]..=ends[i][1]).contains(it));
            ends = tries
                .find_map(|value| implications.narrowed(problem, ends.clone(), i, [value; 2]))?;
        }
        point[i] = ends[i][0];
    }
    Some(point)
}

/// Searches within `ends` for as long as the vertex's effort lasts.
pub fn plunge(vertex: &Vertex<'_>, ends: Ends, order: Order, findings: &mut Findings) {
    let &Vertex { context, scope, program: outer, seed, effort } = vertex;
    let (problem, layout, mut rng) =
        (context.problem, outer.layout, fastrand::Rng::with_seed(seed));
    let mut waiting: Vec<(Ends, Arc<Start>)> = vec![(ends, outer.start().into())];
    let (mut programs, mut work) = (0, 0);
    while let Some((ends, start)) = waiting.pop()
        && programs < effort.programs
        && work < effort.work
        && !context.budget.is_spent()
    {
        let mut program = Program::new(
            layout,
            scope,
            ends.iter().copied().map(Range::between).collect(),
            None,
            &start,
        );
        let limit = cutoff(context, findings.best.as_ref());
        let is_open = program.solve_roughly(limit).is_ok() && program.value() < limit;
        (programs, work) = (programs + 1, work + program.simplex.work);
        if is_open
            && (work >= effort.work || programs == effort.programs)
            && findings.best.is_none()
        {
            let rounded = round_the_rest(vertex, ends, program.user_point());
            return rounded.into_iter().for_each(|point| solve_from(context, &point, findings));
        }
        if !is_open {
            continue;
        }
        let (point, fractions) = (program.user_point(), program.fractions(problem));
        let parts = match order.choose(&fractions, &mut rng) {
            Some((Fraction { variable, between: [low, high], .. }, is_upwards)) => {
                let (below, above) = ([ends[variable][0], low], [high, ends[variable][1]]);
                Some((variable, if is_upwards { vec![below, above] } else { vec![above, below] }))
            }
            None if findings.offer_point(context, point.clone())
                && program.is_nearly_feasible() =>
            {
                continue;
            }
            None => about_value(vertex, &ends, &point),
        };
        let Some((variable, ranges)) = parts else {
            solve_from(context, &point, findings);
            (programs, work) = (programs + LOCAL_SOLVE, work + LOCAL_SOLVE * program.simplex.work);
            continue;
        };
        let start = Arc::new(program.start());
        let narrowed = |range| layout.implications.narrowed(problem, ends.clone(), variable, range);
        waiting.extend(ranges.into_iter().filter_map(narrowed).map(|ends| (ends, start.clone())));
    }
}

/// Inside its range, a discrete variable's products may be wrong though it has a value. One such variable,
/// with the ranges below and above that value, and last the value itself.
fn about_value(vertex: &Vertex<'_>, ends: &Ends, point: &[f64]) -> Option<(usize, Vec<[f64; 2]>)> {
    let factors = &vertex.program.layout.factors;
    vertex.context.problem.discrete().filter(|it| factors.contains(&it.0)).find_map(
        |(i, values)| {
            let (value, [low, high]) = (values.nearest(point[i]), ends[i]);
            let (below, above) = (values.beyond(value, -1.0)?, values.beyond(value, 1.0)?);
            (low < value && value < high)
                .then(|| (i, vec![[low, below], [above, high], [value; 2]]))
        },
    )
}
