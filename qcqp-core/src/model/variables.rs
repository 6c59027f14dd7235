//! Declaring variables, with the equalities that some shapes bring.

use super::algebra::{Value, positions};
use super::parts::Parts;
use super::semidefinite::Mirror;
use super::{Builder, Expr, ModelError, limits};
use crate::error::Error;
use crate::problem::{Affine, Constraint, Quadratic};

fn in_variable(name: &str) -> impl Fn(ModelError) -> ModelError {
    move |error| error.within(format_args!("the variable `{name}`"))
}

impl Builder {
    /// Adds one variable.
    pub fn scalar(&mut self, name: &str) -> Result<Expr, Error> {
        self.matrix(name, 1, 1)
    }

    /// Adds a column vector of variables.
    pub fn vector(&mut self, name: &str, len: usize) -> Result<Expr, Error> {
        self.matrix(name, len, 1)
    }

    /// Adds a matrix of variables.
    pub fn matrix(&mut self, name: &str, rows: usize, cols: usize) -> Result<Expr, Error> {
        limits::entries((rows, cols)).map_err(in_variable(name))?;
        let start = self.problem.add_variable(name, rows, cols)?.start;
        Ok(self.expr(Value::variables(start, (rows, cols)).into()))
    }

    /// Adds a matrix of complex variables. The problem has its two parts, `re(name)` and `im(name)`.
    pub fn complex(&mut self, name: &str, rows: usize, cols: usize) -> Result<Expr, Error> {
        let (start, count) = (self.problem.dimension(), rows.saturating_mul(cols));
        let total = start.saturating_add(count.saturating_mul(2));
        limits::entries((rows, cols))
            .and(limits::entries((total, 1)))
            .map_err(in_variable(name))?;
        let place = self.problem.variables().len();
        self.problem.add_variable(format!("re({name})"), rows, cols)?;
        self.problem.add_variable(format!("im({name})"), rows, cols)?;
        self.problem.notes_mut().complex.insert(place);
        let [real, imaginary] =
            [start, start + count].map(|start| Value::variables(start, (rows, cols)));
        Ok(self.expr(Parts::complex(real, imaginary)?))
    }

    /// Adds a square matrix of variables, and the equalities that make it symmetric.
    pub fn symmetric(&mut self, name: &str, side: usize) -> Result<Expr, Error> {
        let start = self.problem.dimension();
        let matrix = self.matrix(name, side, side)?;
        self.mirror(name, start, Mirror { side, sign: 1.0 }).map(|()| matrix)
    }

    /// Adds a square matrix of complex variables, and the equalities that make it Hermitian.
    pub fn hermitian(&mut self, name: &str, side: usize) -> Result<Expr, Error> {
        let start = self.problem.dimension();
        let matrix = self.complex(name, side, side)?;
        self.mirror(&format!("re({name})"), start, Mirror { side, sign: 1.0 })?;
        self.mirror(&format!("im({name})"), start + side * side, Mirror { side, sign: -1.0 })
            .map(|()| matrix)
    }

    /// Adds an orthogonal matrix with determinant one, of side two or three.
    ///
    /// One of side three has redundant equalities, which tighten its relaxation: its rows are orthonormal
    /// as well as its columns, and each column is the cross product of the other two.
    pub fn rotation(&mut self, name: &str, side: usize) -> Result<Expr, Error> {
        if !(2..=3).contains(&side) {
            let (requirement, found) = ("a rotation has to be 2×2 or 3×3", (side, side));
            return Err(in_variable(name)(ModelError::WrongShape { requirement, found }).into());
        }
        let start = self.problem.dimension();
        let matrix = self.matrix(name, side, side)?;
        let equalities = if side == 2 { planar(start) } else { spatial(start) };
        let named =
            equalities.into_iter().map(|(role, function)| ([name, ": ", role].concat(), function));
        self.imply(name, named.collect()).map(|()| matrix)
    }

    fn mirror(
        &mut self,
        name: &str,
        start: usize,
        mirror @ Mirror { side, sign }: Mirror,
    ) -> Result<(), Error> {
        self.mirrors.0.insert(start, mirror);
        let minus = if sign < 0.0 { "-" } else { "" };
        let equality = |(row, col)| {
            let terms = [(start + row + col * side, 1.0), (start + col + row * side, -sign)];
            (
                format!("{name}[{row}, {col}] == {minus}{name}[{col}, {row}]"),
                Affine::new(terms, 0.0).into(),
            )
        };
        let tied =
            positions((side, side)).filter(|(row, col)| row < col || row == col && sign < 0.0);
        self.imply(name, tied.map(equality).collect())
    }

    /// Adds equalities that a variable's shape implies.
    fn imply(&mut self, name: &str, equalities: Vec<(String, Quadratic)>) -> Result<(), Error> {
        let (names, functions): (Vec<_>, Vec<_>) = equalities.into_iter().unzip();
        let constraints: Vec<_> = functions.into_iter().map(Constraint::Zero).collect();
        self.coefficients = self.coefficients_with(&constraints).map_err(in_variable(name))?;
        let first = self.problem.constraints().len();
        let added = first..first + constraints.len();
        for (name, constraint) in names.into_iter().zip(constraints) {
            self.problem.add_constraint(name, constraint)?;
        }
        self.problem.notes_mut().imply(added);
        Ok(())
    }
}

/// The equalities of a rotation of the plane, whose entries are numbered by columns from `start`.
fn planar(start: usize) -> Vec<(&'static str, Quadratic)> {
    let [cosine, sine, above, last] = [0, 1, 2, 3].map(|k| start + k);
    let squares = [cosine, sine].map(|index| ((index, index), 1.0));
    vec![
        ("one cosine", Affine::new([(cosine, 1.0), (last, -1.0)], 0.0).into()),
        ("one sine", Affine::new([(sine, 1.0), (above, 1.0)], 0.0).into()),
        ("unit length", Quadratic::new(squares, Vec::new(), (-1.0).into())),
    ]
}

fn spatial(start: usize) -> Vec<(&'static str, Quadratic)> {
    let at = |row: usize, col: usize| start + row % 3 + 3 * (col % 3);
    let pairs = || positions((3, 3)).filter(|(i, j)| i <= j);
    let orthonormal = |(i, j), entry: &dyn Fn(usize, usize) -> usize| {
        let products = (0..3).map(|k| ((entry(k, i), entry(k, j)), 1.0));
        Quadratic::new(products, Vec::new(), if i == j { -1.0 } else { 0.0 }.into())
    };
    // Each entry is its own cofactor.
    let handed = |(i, j)| {
        let minor = [
            ((at(i + 1, j + 1), at(i + 2, j + 2)), 1.0),
            ((at(i + 2, j + 1), at(i + 1, j + 2)), -1.0),
        ];
        Quadratic::new(minor, Vec::new(), Affine::new([(at(i, j), -1.0)], 0.0))
    };
    let columns = pairs().map(|pair| ("orthonormal columns", orthonormal(pair, &at)));
    let rows = pairs().map(|pair| ("orthonormal rows", orthonormal(pair, &|k, i| at(i, k))));
    columns
        .chain(rows)
        .chain(positions((3, 3)).map(|place| ("right-handed", handed(place))))
        .collect()
}
