//! A problem as the rows and bounded columns that LP and MPS can hold.

use super::alias::{Aliases, Owner, Target};
use super::bound::{Bound, Interval, Relation, Side};
use super::draft::{Kind, Monomial};
use super::error::Quoted;
use super::number::{Exact, INFINITE};
use super::{Error, Result};
use crate::Problem;
use crate::problem::{self, Affine, Constraint, Quadratic};

pub struct Lowered {
    pub aliases: Aliases,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    target: Target,
}

pub struct Column {
    pub name: String,
    pub interval: Interval,
    pub kind: Kind,
}

/// `function relation 0`.
pub struct Row {
    pub name: String,
    pub function: Quadratic,
    pub relation: Relation,
}

impl Lowered {
    pub fn new(problem: &Problem, target: Target) -> Result<Self> {
        if problem.is_restricted() {
            return Err(Error::unwritable(format!(
                "{target} cannot say that a `forall` was replaced by something stricter; use JSON"
            )));
        }
        if monomials(problem.objective()).iter().any(|(_, value)| (2.0 * value).is_infinite()) {
            return Err(Error::unwritable(format!(
                "{target} doubles the objective's quadratic coefficients, and one overflows; rescale it"
            )));
        }
        let names: Vec<_> = (0..problem.dimension()).map(|i| problem.variable_name(i)).collect();
        let (aliases, written) = Aliases::of_variables(problem);
        let mut lowered = Self { aliases, columns: Vec::new(), rows: Vec::new(), target };

        // A constraint goes under `Bounds` only if reading it from there gives it back, name and all.
        let mut bounds = vec![Vec::new(); names.len()];
        for (at, (name, constraint)) in problem.constraints().enumerate() {
            let found = Bound::of(constraint).filter(|(i, bound)| bound.name(&names[*i]) == name);
            if let Some((index, bound)) = found {
                bounds[index].push((at, bound));
            }
        }
        let mut is_bound = vec![false; problem.constraints().len()];
        for (index, (name, found)) in written.into_iter().zip(bounds).enumerate() {
            let (places, bounds): (Vec<_>, Vec<_>) = found.into_iter().unzip();
            let stated = declaration(&bounds);
            places.into_iter().for_each(|at| is_bound[at] = stated.is_some());
            let (interval, is_binary) = stated.unwrap_or((Interval::FREE, false));
            let kind = match problem.kind(index) {
                problem::Kind::Finite => {
                    let name = Quoted(&names[index]);
                    let cause = format!("{target} cannot hold the finite set of {name}; use JSON");
                    return Err(Error::unwritable(cause));
                }
                _ if is_binary => Kind::Binary,
                problem::Kind::Integer => Kind::Integer,
                _ => Kind::Continuous,
            };
            lowered.columns.push(Column { name, interval, kind });
        }

        let rows = problem.constraints().zip(is_bound).filter(|(_, is_bound)| !is_bound);
        for ((name, constraint), _) in rows {
            lowered.add_constraint(name, constraint)?;
        }
        Ok(lowered)
    }

    fn add_constraint(&mut self, name: &str, constraint: &Constraint) -> Result<()> {
        let (relation, function) = match (Relation::of(constraint), constraint) {
            (Some((relation, function)), _) => (relation, function.clone()),
            (None, Constraint::Cone { rows, height }) => {
                (Relation::AtMost, self.squared_cone(name, rows, height)?)
            }
            (None, _) => {
                let cause =
                    format!("{} cannot hold the matrix constraint {}", self.target, Quoted(name));
                return Err(Error::unwritable(cause));
            }
        };
        check_constant(name, function.affine(), self.target)?;
        self.rows.push(Row { name: self.aliases.name(Owner::Row, name), function, relation });
        Ok(())
    }

    /// `‖rows‖² − height²`, on new variables where multiplying out would round the coefficients.
    fn squared_cone(&mut self, name: &str, rows: &[Affine], height: &Affine) -> Result<Quadratic> {
        let mut squares = Vec::new();
        for row in rows {
            let index = match (row.terms(), row.constant()) {
                (&[(index, 1.0 | -1.0)], 0.0) => index,
                _ => self.define(name, row, Interval::FREE)?,
            };
            squares.push(((index, index), 1.0));
        }
        let radius = height.constant();
        let squares_exactly = radius.mul_add(radius, -radius * radius) == 0.0;
        if height.terms().is_empty() && (1e-9..1e9).contains(&radius) && squares_exactly {
            return Ok(Quadratic::new(squares, Vec::new(), (-radius * radius).into()));
        }
        let index = self.define(name, height, Interval::NONNEGATIVE)?;
        squares.push(((index, index), -1.0));
        Ok(Quadratic::new(squares, Vec::new(), Affine::default()))
    }

    /// Adds a variable, and the row that makes it equal to `value`.
    fn define(&mut self, cone: &str, value: &Affine, interval: Interval) -> Result<usize> {
        check_constant(cone, value, self.target)?;
        let (name, index) = (self.aliases.fresh(&format!("{cone}_entry")), self.columns.len());
        let terms = value.terms().iter().copied().chain([(index, -1.0)]);
        self.rows.push(Row {
            name: self.aliases.fresh(&format!("{name}_is")),
            function: Affine::new(terms, value.constant()).into(),
            relation: Relation::Equal,
        });
        self.columns.push(Column { name, interval, kind: Kind::Continuous });
        Ok(index)
    }
}

/// The interval, and whether it is a binary's, that stands for just these bounds.
fn declaration(bounds: &[Bound]) -> Option<(Interval, bool)> {
    let interval = bounds.iter().try_fold(Interval::FREE, |interval, bound| match *bound {
        Bound::Side(Side { relation, value }) => {
            (value.abs() < INFINITE).then(|| interval.with(relation, value))
        }
        Bound::Binary => Some(interval),
    })?;
    let is_binary = bounds.contains(&Bound::Binary);
    (Bound::all(interval, is_binary) == bounds).then_some((interval, is_binary))
}

pub fn check_constant(name: &str, function: &Affine, target: Target) -> Result<()> {
    if function.constant().abs() < INFINITE {
        return Ok(());
    }
    Err(Error::unwritable(format!(
        "{} has the constant {}, which {target} takes for infinity; rescale it",
        Quoted(name),
        Exact(function.constant())
    )))
}

/// Each pair of variables once, since some readers refuse repeats.
pub fn monomials(function: &Quadratic) -> Vec<Monomial> {
    let listed = |function: &Quadratic| {
        let mut monomials = Vec::new();
        function.for_each_monomial(|i, j, value| monomials.push(((i, j), value)));
        monomials
    };
    listed(&Quadratic::new(listed(function), Vec::new(), Affine::default()))
}
