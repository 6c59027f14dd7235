//! The variables of a printed result, as the user declared them.

use std::ops::Range;

use super::line;
use crate::problem::Problem;
use crate::text::{Number, SHOWN, list};

#[derive(Clone, Debug)]
pub struct Shown {
    first: Vec<Declared>,
    count: usize,
}

#[derive(Clone, Debug)]
struct Declared {
    name: String,
    shape: (usize, usize),
    real: Range<usize>,
    imaginary: Option<Range<usize>>,
}

impl Shown {
    pub fn of(problem: &Problem) -> Self {
        let (notes, mut shown) = (problem.notes(), Self { first: Vec::new(), count: 0 });
        let mut rest = problem.variables().iter().enumerate().peekable();
        while let Some((place, variable)) = rest.next() {
            let (name, shape) = (variable.name(), variable.shape());
            let partner =
                rest.next_if(|next| notes.complex.contains(&place) && next.1.shape() == shape);
            if notes.auxiliary.contains(&place) {
                continue;
            }
            shown.count += 1;
            if shown.count <= SHOWN {
                let whole = partner.and_then(|_| name.strip_prefix("re(")?.strip_suffix(')'));
                let (name, real) = (whole.unwrap_or(name).to_owned(), variable.indices());
                shown.first.push(Declared {
                    name,
                    shape,
                    real,
                    imaginary: partner.map(|it| it.1.indices()),
                });
            }
        }
        shown
    }

    /// A line for each of the first few variables.
    pub fn lines(&self, point: &[f64]) -> String {
        let values = self.first.iter().map(|it| line(&format!("{} =", it.name), it.text(point)));
        let hidden = self.count - self.first.len();
        values
            .chain((hidden > 0).then(|| line("…", format_args!("{hidden} more variables"))))
            .collect()
    }
}

impl Declared {
    fn text(&self, point: &[f64]) -> String {
        let entry = |k: usize| {
            let real = Number(point[self.real.start + k]);
            match self.imaginary.as_ref().map(|part| point[part.start + k]) {
                Some(part) => {
                    format!("{real}{}{}i", if part < 0.0 { '-' } else { '+' }, Number(part.abs()))
                }
                None => real.to_string(),
            }
        };
        let (rows, cols) = self.shape;
        let row = |i: usize| format!("[{}]", list((0..cols).map(|j| entry(i + j * rows))));
        match self.shape {
            (1, 1) => entry(0),
            (_, 1) => format!("[{}]", list((0..rows).map(entry))),
            _ => format!("[{}]", list((0..rows).map(row))),
        }
    }
}
