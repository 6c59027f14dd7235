//! The text of a free MPS file.

use std::fmt::{self, Display, Formatter};

use crate::file::Result;
use crate::file::alias::Target;
use crate::file::bound::{Interval, Relation};
use crate::file::draft::{Kind, Monomial};
use crate::file::lower::{Column, Lowered, check_constant, monomials};
use crate::file::number::Exact;
use crate::{Problem, Sense};

/// The problem in the free MPS format, with every coefficient exact.
///
/// The objective's quadratic terms go under `QUADOBJ`, and each row's under `QCMATRIX`. Names and
/// second-order cones are treated as in [`to_lp`](crate::file::to_lp).
///
/// # Errors
///
/// [`Unsupported`](crate::file::ErrorKind::Unsupported) for a matrix constraint, a finite set, a
/// [restricted](Problem::is_restricted) problem, or a number that MPS takes for infinity.
pub fn to_mps(problem: &Problem) -> Result<String> {
    check_constant("objective", problem.objective().affine(), Target::Mps)?;
    let mut lowered = Lowered::new(problem, Target::Mps)?;
    let [objective_row, side_set, bound_set] =
        ["objective", "RHS1", "BND1"].map(|hint| lowered.aliases.fresh(hint));
    Ok(Text { problem, lowered, objective_row, side_set, bound_set }.to_string())
}

struct Text<'a> {
    problem: &'a Problem,
    lowered: Lowered,
    objective_row: String,
    side_set: String,
    bound_set: String,
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}NAME          qcqp", self.lowered.aliases.comments(Target::Mps))?;
        if self.problem.sense() == Sense::Maximize {
            writeln!(f, "OBJSENSE\n    MAX")?;
        }
        self.rows(f)?;
        self.columns(f)?;
        self.right_hand_sides(f)?;
        writeln!(f, "BOUNDS")?;
        self.lowered.columns.iter().try_for_each(|column| bounds(f, &self.bound_set, column))?;
        self.quadratic_sections(f)?;
        writeln!(f, "ENDATA")
    }
}

impl Text<'_> {
    fn rows(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "ROWS\n N  {}", self.objective_row)?;
        self.lowered.rows.iter().try_for_each(|row| {
            let letter = match row.relation {
                Relation::AtMost => 'L',
                Relation::AtLeast => 'G',
                Relation::Equal => 'E',
            };
            writeln!(f, " {letter}  {}", row.name)
        })
    }

    /// Every column has a cost, if only zero, since Gurobi refuses one that is not listed here.
    fn columns(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Lowered { columns, rows, .. } = &self.lowered;
        let mut entries = vec![vec![(&self.objective_row, 0.0)]; columns.len()];
        for &(index, cost) in self.problem.objective().affine().terms() {
            entries[index][0].1 = cost;
        }
        for row in rows {
            for &(index, value) in row.function.affine().terms() {
                entries[index].push((&row.name, value));
            }
        }
        let marker = |f: &mut Formatter<'_>, column: &Column, word| match column.kind {
            Kind::Continuous => Ok(()),
            _ => writeln!(f, "    MARKER    'MARKER'                 '{word}'"),
        };
        writeln!(f, "COLUMNS")?;
        columns.iter().zip(entries).try_for_each(|(column, entries)| {
            marker(f, column, "INTORG")?;
            entries.iter().try_for_each(|&(row, value)| entry(f, "", &column.name, row, value))?;
            marker(f, column, "INTEND")
        })
    }

    fn right_hand_sides(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = self.lowered.rows.iter().map(|row| (&row.name, &row.function));
        let all = [(&self.objective_row, self.problem.objective())].into_iter().chain(rows);
        writeln!(f, "RHS")?;
        all.map(|(name, function)| (name, -function.affine().constant()))
            .filter(|side| side.1 != 0.0)
            .try_for_each(|(name, value)| entry(f, "", &self.side_set, name, value))
    }

    fn quadratic_sections(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let of_objective =
            |((i, j), value): Monomial| ((i, j), if i == j { 2.0 * value } else { value });
        self.section(
            f,
            "QUADOBJ",
            monomials(self.problem.objective()).into_iter().map(of_objective),
        )?;
        // The halves add up to the coefficient even where halving it rounds.
        let of_row = |((i, j), value): Monomial| match i == j {
            true => vec![((i, j), value)],
            false => vec![((i, j), 0.5 * value), ((j, i), value - 0.5 * value)],
        };
        self.lowered.rows.iter().try_for_each(|row| {
            let entries = monomials(&row.function).into_iter().flat_map(of_row);
            self.section(f, format_args!("QCMATRIX   {}", row.name), entries)
        })
    }

    /// A quadratic section, unless it is empty.
    fn section(
        &self,
        f: &mut Formatter<'_>,
        heading: impl Display,
        entries: impl Iterator<Item = Monomial>,
    ) -> fmt::Result {
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.0);
        if !entries.is_empty() {
            writeln!(f, "{heading}")?;
        }
        let name = |index: usize| &self.lowered.columns[index].name;
        entries.into_iter().try_for_each(|((i, j), value)| entry(f, "", name(i), name(j), value))
    }
}

/// Both ends are always stated, since readers differ in their defaults for integers.
fn bounds(
    f: &mut Formatter<'_>,
    set: &str,
    Column { name, interval, kind }: &Column,
) -> fmt::Result {
    let bare = |f: &mut Formatter<'_>, code| writeln!(f, " {code} {set:8}  {name}");
    let valued = |f: &mut Formatter<'_>, code, value| entry(f, code, set, name, value);
    let end = |f: &mut Formatter<'_>, value: f64, [finite, infinite]: [&'static str; 2]| {
        if value.is_finite() { valued(f, finite, value) } else { bare(f, infinite) }
    };
    match *interval {
        _ if *kind == Kind::Binary => bare(f, "BV"),
        Interval::FREE => bare(f, "FR"),
        Interval { lower, upper } if lower == upper => valued(f, "FX", lower),
        Interval { lower, upper } => end(f, lower, ["LO", "MI"]).and(end(f, upper, ["UP", "PL"])),
    }
}

/// Short names fall in the columns of the fixed layout, which some readers try first.
fn entry(f: &mut Formatter<'_>, code: &str, first: &str, second: &str, value: f64) -> fmt::Result {
    writeln!(f, " {code:2} {first:8}  {second:8}  {}", Exact(value))
}
