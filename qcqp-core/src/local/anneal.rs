//! Simulated annealing by single flips, where every variable is binary and nothing else constrains them.

use crate::sparse::SparseForm;

/// A run makes about this many visits to a coefficient, in no more sweeps than the next.
const VISITS: usize = 20_000_000;
const MOST_SWEEPS: usize = 400;

/// The temperature falls between these shares of a typical flip's cost.
const HOTTEST: f64 = 0.45;
const COLDEST: f64 = 0.05;

/// A point at least as good as `start` rounded, that no one flip improves. `None` unless every variable
/// is binary.
pub fn anneal(form: &SparseForm<'_>, start: &[f64], seed: u64) -> Option<Vec<f64>> {
    let values: Vec<_> = (0..form.dimension).map(|i| form.values_of(i)).collect::<Option<_>>()?;
    let nearer = |(&x, &[a, b]): (&f64, &[f64; 2])| if x - a <= b - x { a } else { b };
    let x: Vec<_> = start.iter().zip(&values).map(nearer).collect();
    let mut walk = Walk::new(form, values, x);
    walk.quench();

    let (first, count) = (walk.x.clone(), form.dimension);
    let typical = (0..count).map(|i| walk.cost(i)).sum::<f64>() / count as f64;
    let sweeps = (VISITS / (count + form.objective.monomial_count())).min(MOST_SWEEPS).min(count);
    let mut rng = fastrand::Rng::with_seed(seed);
    for sweep in (0..sweeps).take_while(|_| !form.budget().is_spent()) {
        let heat = typical * (HOTTEST + (COLDEST - HOTTEST) * sweep as f64 / sweeps as f64);
        walk.sweep(|cost| cost < -heat * rng.f64().ln());
    }
    walk.quench();
    let value = |x: &Vec<f64>| form.objective.rough_value(x);
    Some(std::cmp::min_by(first, walk.x, |a, b| value(a).total_cmp(&value(b))))
}

struct Walk {
    values: Vec<[f64; 2]>,
    x: Vec<f64>,
    gradient: Vec<f64>,
    squares: Vec<f64>,
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl Walk {
    fn new(form: &SparseForm<'_>, values: Vec<[f64; 2]>, x: Vec<f64>) -> Self {
        let (mut gradient, mut squares) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let mut neighbours = vec![Vec::new(); x.len()];
        form.objective.add_gradient(&x, &mut gradient);
        form.objective.for_each_monomial(|i, j, value| {
            squares[i] += if i == j { value } else { 0.0 };
            neighbours[i].push((j, value));
            neighbours[j].push((i, value));
        });
        Self { values, x, gradient, squares, neighbours }
    }

    fn other(&self, i: usize) -> f64 {
        self.values[i][usize::from(self.x[i] == self.values[i][0])]
    }

    fn cost(&self, i: usize) -> f64 {
        let step = self.other(i) - self.x[i];
        step * (self.gradient[i] + step * self.squares[i])
    }

    /// Makes each flip in turn whose cost is accepted, and says whether there was any.
    fn sweep(&mut self, mut accepts: impl FnMut(f64) -> bool) -> bool {
        let mut has_moved = false;
        for i in 0..self.x.len() {
            if accepts(self.cost(i)) {
                let step = self.other(i) - self.x[i];
                self.neighbours[i].iter().for_each(|&(j, value)| self.gradient[j] += step * value);
                (self.x[i], has_moved) = (self.other(i), true);
            }
        }
        has_moved
    }

    fn quench(&mut self) {
        for _ in 0..MOST_SWEEPS {
            if !self.sweep(|cost| cost < -crate::tolerance::RANK) {
                break;
            }
        }
    }
}
