//! The text of an LP file.

use std::fmt::{self, Display, Formatter};

use super::constant;
use crate::file::Result;
use crate::file::alias::Target;
use crate::file::bound::Interval;
use crate::file::draft::{Kind, Monomial};
use crate::file::lower::{Column, Lowered, Row, monomials};
use crate::file::number::Exact;
use crate::problem::Quadratic;
use crate::{Problem, Sense};

/// A sum is wrapped near this column. Some readers refuse long lines.
const WIDTH: usize = 100;

/// What the variable that stands for the objective's constant is called, unless that name is taken.
pub const CONSTANT_NAME: &str = "objective_constant";

/// The problem in the LP format, with every coefficient exact.
///
/// A name that LP cannot hold gets a stand-in, and a comment from which the readers here
/// restore it. A second-order cone becomes a quadratic row, with a new variable for each entry that
/// is not one already. The objective's constant becomes the cost of a variable that is fixed at one,
/// which the reader here turns back into the constant.
///
/// # Errors
///
/// [`Unsupported`](crate::file::ErrorKind::Unsupported) for a matrix constraint, a finite set, a
/// [restricted](Problem::is_restricted) problem, or a number that LP takes for infinity.
pub fn to_lp(problem: &Problem) -> Result<String> {
    let mut lowered = Lowered::new(problem, Target::Lp)?;
    let objective = problem.objective().affine();
    let mut costs = vec![0.0; lowered.columns.len()];
    objective.terms().iter().for_each(|&(index, value)| costs[index] = value);
    let mut comments = lowered.aliases.comments(Target::Lp);
    if objective.constant() != 0.0 {
        let name = lowered.aliases.fresh(CONSTANT_NAME);
        comments += &format!("{}{name}\n", constant::COMMENT);
        lowered.columns.push(Column { name, interval: constant::AT_ONE, kind: Kind::Continuous });
        costs.push(objective.constant());
    }
    Ok(comments + &Text { problem, lowered, costs }.to_string())
}

struct Text<'a> {
    problem: &'a Problem,
    lowered: Lowered,
    /// One for each column.
    costs: Vec<f64>,
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Lowered { columns, rows, .. } = &self.lowered;
        let sense = match self.problem.sense() {
            Sense::Minimize => "Minimize",
            Sense::Maximize => "Maximize",
        };
        writeln!(f, "{sense}")?;
        wrapped(f, self.objective())?;
        writeln!(f, "Subject To")?;
        rows.iter().try_for_each(|row| wrapped(f, self.row(row)))?;
        writeln!(f, "Bounds")?;
        for Column { name, interval, .. } in columns {
            match *interval {
                Interval::FREE => writeln!(f, " {name} free"),
                Interval { lower, upper: f64::INFINITY } => {
                    writeln!(f, " {name} >= {}", Exact(lower))
                }
                Interval { lower, upper } if lower == upper => {
                    writeln!(f, " {name} = {}", Exact(lower))
                }
                Interval { lower, upper } => {
                    writeln!(f, " {} <= {name} <= {}", Exact(lower), Exact(upper))
                }
            }?;
        }
        for (kind, heading) in [(Kind::Binary, "Binaries"), (Kind::Integer, "Generals")] {
            let listed = columns.iter().filter(|column| column.kind == kind);
            if let names @ [_, ..] = &listed.map(|column| &column.name).collect::<Vec<_>>()[..] {
                writeln!(f, "{heading}")?;
                wrapped(f, names)?;
            }
        }
        writeln!(f, "End")
    }
}

impl Text<'_> {
    /// Readers number variables as they meet them, so all of them come here, in order.
    fn objective(&self) -> Vec<String> {
        let linear = self.linear(self.costs.iter().copied().enumerate());
        linear.chain(self.bracket(self.problem.objective(), 2.0, "] / 2")).collect()
    }

    fn row(&self, Row { name, function, relation }: &Row) -> Vec<String> {
        let mut words = vec![format!("{name}:")];
        words.extend(self.linear(function.affine().terms().iter().copied()));
        words.extend(self.bracket(function, 1.0, "]"));
        // Most readers refuse a row with no variable in it.
        if words.len() == 1 && self.problem.dimension() > 0 {
            words.extend(self.linear([(0, 0.0)].into_iter()));
        }
        words.push(format!("{} {}", relation.symbol(), Exact(-function.affine().constant())));
        words
    }

    fn linear(&self, terms: impl Iterator<Item = (usize, f64)>) -> impl Iterator<Item = String> {
        terms
            .map(|(index, value)| format!("{} {}", signed(value), self.lowered.columns[index].name))
    }

    fn bracket(&self, function: &Quadratic, factor: f64, close: &str) -> Vec<String> {
        let name = |index: usize| &self.lowered.columns[index].name;
        let term = |((i, j), value): Monomial| match i == j {
            true => format!("{} {}^2", signed(factor * value), name(i)),
            false => format!("{} {} * {}", signed(factor * value), name(i), name(j)),
        };
        let mut words: Vec<_> = monomials(function).into_iter().map(term).collect();
        if !words.is_empty() {
            words.insert(0, "+ [".to_owned());
            words.push(close.to_owned());
        }
        words
    }
}

fn signed(value: f64) -> String {
    format!("{} {}", if value < 0.0 { '-' } else { '+' }, Exact(value.abs()))
}

fn wrapped(f: &mut Formatter<'_>, words: impl IntoIterator<Item: AsRef<str>>) -> fmt::Result {
    let mut column = 0;
    for word in words {
        let word = word.as_ref();
        if column > 0 && column + word.len() >= WIDTH {
            f.write_str("\n  ")?;
            column = 2;
        }
        write!(f, " {word}")?;
        column += 1 + word.len();
    }
    writeln!(f)
}
