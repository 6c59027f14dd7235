//! Random well-shaped expressions, once built, evaluate as nalgebra computes them.

use fastrand::Rng;
use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::{Complex, DMatrix};
use qcqp::nalgebra_sparse::CscMatrix;

use crate::common::{complex, matrix, residuals};

type Shape = (usize, usize);

/// An expression, and its value at the point as nalgebra has it.
type Pair = (Expr, Matrix);

type Matrix = DMatrix<Complex<f64>>;

struct Generator {
    rng: Rng,
    builder: Builder,
    variables: Vec<Pair>,
    point: Vec<f64>,
    may_be_complex: bool,
    /// The sides in use. Having few of them makes operands share variables.
    sides: [usize; 3],
}

fn scalar(value: impl Into<Complex<f64>>) -> Matrix {
    DMatrix::from_element(1, 1, value.into())
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let sides = [1, rng.usize(0..4), rng.usize(2..11)];
        let (builder, variables, point) = Default::default();
        Self { rng, builder, variables, point, may_be_complex: seed % 2 == 1, sides }
    }

    fn side(&mut self) -> usize {
        self.sides[self.rng.usize(..3)]
    }

    fn shape(&mut self) -> Shape {
        (self.side(), self.side())
    }

    fn leaf(&mut self, (rows, cols): Shape, degree: u32) -> Pair {
        let is_complex = self.may_be_complex && self.rng.bool();
        let mut value = match is_complex {
            true => complex(&mut self.rng, rows, cols),
            false => matrix(&mut self.rng, rows, cols).map(Complex::from),
        };
        if degree == 0 {
            if self.rng.u8(..3) == 0 {
                value.apply(|entry| *entry = if self.rng.bool() { Complex::ZERO } else { *entry });
            }
            let real = value.map(|entry| entry.re);
            let data = match (is_complex, self.rng.u8(..3)) {
                (true, _) => Expr::complex_param("a", &value),
                (false, 0) => Expr::sparse_param("a", &CscMatrix::from(&real)),
                (false, _) => Expr::param("a", &real),
            };
            return (data.unwrap(), value);
        }
        let known = self.variables.iter().find(|known| known.1.shape() == (rows, cols));
        if let Some(known) = known.filter(|_| self.rng.u8(..5) > 0) {
            return known.clone();
        }
        self.point.extend(value.iter().map(|entry| entry.re));
        self.point.extend(value.iter().map(|entry| entry.im).filter(|_| is_complex));
        let declare = if is_complex { Builder::complex } else { Builder::matrix };
        let pair = (declare(&mut self.builder, "x", rows, cols).unwrap(), value);
        self.variables.push(pair.clone());
        pair
    }

    /// An expression of this shape and of at most this degree.
    fn expr(&mut self, shape: Shape, degree: u32, depth: u32) -> Pair {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(shape, degree) };
        match self.rng.u8(..11) {
            10 => self.entrywise(shape, degree, depth),
            0 | 1 => self.sum(shape, degree, depth),
            2..=5 => self.product(shape, degree, depth),
            6 | 7 if shape == (1, 1) => self.reduction(degree, depth),
            6..=8 => self.rearrangement(shape, degree, depth),
            _ => self.leaf(shape, degree),
        }
    }

    fn sum(&mut self, shape: Shape, degree: u32, depth: u32) -> Pair {
        let (other_degree, choice) = (self.rng.u32(..=degree), self.rng.u8(..4));
        let (a, x) = self.expr(shape, degree, depth);
        let (b, y) = self.expr(if choice < 2 { shape } else { (1, 1) }, other_degree, depth);
        match choice {
            0 => (a + b, x + y),
            1 => (b - a, y - x),
            2 => (a - b, x.add_scalar(-y[0])),
            _ => (b + -a, (-x).add_scalar(y[0])),
        }
    }

    fn product(&mut self, shape: Shape, degree: u32, depth: u32) -> Pair {
        let first = if degree == 2 && self.rng.bool() { 1 } else { self.rng.u32(..=degree) };
        let (inner, choice) = (self.side(), self.rng.u8(..8));
        let (left, right) = match choice {
            0 => (shape, shape),
            1 => ((1, 1), shape),
            2 => (shape, (1, 1)),
            _ => ((shape.0, inner), (inner, shape.1)),
        };
        let ((a, x), (b, y)) =
            (self.expr(left, first, depth), self.expr(right, degree - first, depth));
        match choice {
            0 => (a.component_mul(b), x.component_mul(&y)),
            1 => (a * b, y * x[0]),
            2 if self.may_be_complex => {
                (a * b / Complex::new(1.0, -3.0), x * y[0] / Complex::new(1.0, -3.0))
            }
            2 => (a * b / -3.0, (x * y[0]).unscale(-3.0)),
            _ => (a * b, x * y),
        }
    }

    fn entrywise(&mut self, shape: Shape, degree: u32, depth: u32) -> Pair {
        match self.rng.u8(..6) {
            0 => self.unary(shape, degree, depth, |a, x| (a.re(), x.map(|z| z.re.into()))),
            1 => self.unary(shape, degree, depth, |a, x| (a.im(), x.map(|z| z.im.into()))),
            2 => self.unary(shape, degree, depth, |a, x| (a.conj(), x.conjugate())),
            3 if degree == 2 => {
                let ((a, x), (b, y)) = (self.expr(shape, 1, depth), self.leaf(shape, 1));
                ((a + b).abs().pow(2), (x + y).map(|z| z.norm_sqr().into()))
            }
            4 => {
                self.unary(shape, 0, 0, |a, x| (a.abs().sqrt(), x.map(|z| z.norm().sqrt().into())))
            }
            _ => self.unary((shape.1, shape.0), degree, depth, |a, x| (a.h(), x.adjoint())),
        }
    }

    fn reduction(&mut self, degree: u32, depth: u32) -> Pair {
        let (shape, first) = (self.shape(), self.rng.u32(..=degree));
        match self.rng.u8(..5) {
            0 => self.unary(shape, degree, depth, |a, x| (a.sum(), scalar(x.sum()))),
            1 => {
                self.unary((shape.0, shape.0), degree, depth, |a, x| (a.trace(), scalar(x.trace())))
            }
            2 => self.unary((1, 1), degree / 2, depth, |a, x| (a.pow(2), &x * &x)),
            3 => self.unary(shape, degree / 2, depth, |a, x| {
                (a.norm().pow(2), scalar(x.norm_squared()))
            }),
            _ => {
                let (b, y) = self.expr(shape, degree - first, depth);
                self.unary(shape, first, depth, |a, x| (a.dot(b), scalar(x.dot(&y))))
            }
        }
    }

    fn rearrangement(&mut self, (rows, cols): Shape, degree: u32, depth: u32) -> Pair {
        match self.rng.u8(..8) {
            7 if (rows, cols) == (3, 1) => {
                let (b, y) = self.expr((3, 1), degree / 2, depth);
                self.unary((3, 1), degree - degree / 2, depth, |a, x| (a.cross(b), x.cross(&y)))
            }
            7 if cols == 1 => {
                let width = if rows % 2 == 0 { 2 } else { 1 };
                self.unary((rows / width, width), degree, depth, |a, x| {
                    (a.vec(), DMatrix::from_column_slice(rows, 1, x.as_slice()))
                })
            }
            0 if rows == cols => self.unary((rows, 1), degree, depth, |a, x| {
                (a.diag(), DMatrix::from_diagonal(&x.column(0)))
            }),
            1 if rows == cols => (Expr::identity(rows), DMatrix::identity(rows, rows)),
            0 | 1 if cols == 1 => self.unary((rows, rows), degree, depth, |a, x| {
                (a.diag(), DMatrix::from_fn(rows, 1, |k, _| x[(k, k)]))
            }),
            2 | 3 => {
                let whole = (self.side().max(rows), self.side().max(cols));
                let (top, left) =
                    (self.rng.usize(..=whole.0 - rows), self.rng.usize(..=whole.1 - cols));
                self.unary(whole, degree, depth, |a, x| {
                    let part = DMatrix::from_fn(rows, cols, |i, j| x[(top + i, left + j)]);
                    (a.block(top..top + rows, left..left + cols), part)
                })
            }
            4 => {
                let (cut, other_degree) = (self.rng.usize(..=cols), self.rng.u32(..=degree));
                let (b, y) = self.expr((rows, cols - cut), other_degree, depth);
                self.unary((rows, cut), degree, depth, |a, x| {
                    let entries = x.iter().chain(&y).copied();
                    (Expr::hstack([a, b]), DMatrix::from_iterator(rows, cols, entries))
                })
            }
            _ => self.unary((cols, rows), degree, depth, |a, x| (a.t(), x.transpose())),
        }
    }

    fn unary(
        &mut self,
        shape: Shape,
        degree: u32,
        depth: u32,
        apply: impl FnOnce(Expr, Matrix) -> Pair,
    ) -> Pair {
        let (expr, value) = self.expr(shape, degree, depth);
        apply(expr, value)
    }
}

#[test]
fn random_expressions_evaluate_as_nalgebra_computes_them() {
    let mut quadratic = 0;
    for seed in 0..10_000 {
        let mut generator = Generator::new(seed);
        let (shape, depth) = (generator.shape(), generator.rng.u32(1..6));
        let (expr, expected) = generator.expr(shape, 2, depth);
        let Generator { mut builder, point, .. } = generator;

        for part in [expr.re(), expr.im()] {
            builder
                .constrain("probe", part.equals(0.0))
                .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        }
        let problem = builder.finish();
        let parts = residuals(&problem, &point);
        let lowered = expected.map_with_location(|i, j, _| {
            Complex::new(parts[i + j * shape.0], parts[i + (j + shape.1) * shape.0])
        });
        for found in [lowered, expr.evaluate(&point).unwrap()] {
            let error = (&found - &expected).norm();
            assert!(
                error <= 1e-11 * (1.0 + expected.norm()),
                "seed {seed}: {found} is not {expected}"
            );
        }
        let mut rows = problem.constraints().map(|(_, row)| row);
        quadratic += usize::from(
            rows.any(|row| matches!(row, qcqp::problem::Constraint::Zero(f) if !f.is_affine())),
        );
    }
    assert!(quadratic > 2000, "only {quadratic} expressions were quadratic");
}
