//! Arithmetic on expressions, by value or by reference, with numbers and matrices on either side.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use nalgebra::{Complex, Dim, Matrix, RawStorage};

use super::algebra::Value;
use super::norm::Body;
use super::{Checked, Expr};

fn add(left: Body, right: Body) -> Checked<Body> {
    left.plus(right, "add")
}

fn sub(left: Body, right: Body) -> Checked<Body> {
    left.plus(right.scaled(-1.0), "subtract")
}

fn mul(left: Body, right: Body) -> Checked<Body> {
    left.times(right, Value::times)
}

fn div(left: Body, right: Body) -> Checked<Body> {
    left.over(right)
}

/// Implements each operator through the function of its name above.
macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        operators!(@one $operator $method [T: Into<Expr>] Expr, T);
        operators!(@one $operator $method [T: Into<Expr>] &Expr, T);
        operators!(@data $operator $method [] f64);
        operators!(@data $operator $method [] Complex<f64>);
        operators!(@data $operator $method
            [R: Dim, C: Dim, S: RawStorage<f64, R, C>] Matrix<f64, R, C, S>);
        operators!(@data $operator $method
            [R: Dim, C: Dim, S: RawStorage<f64, R, C>] &Matrix<f64, R, C, S>);
    )*};
    (@data $operator:ident $method:ident $generics:tt $left:ty) => {
        operators!(@one $operator $method $generics $left, Expr);
        operators!(@one $operator $method $generics $left, &Expr);
    };
    (@one $operator:ident $method:ident [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $operator<$right> for $left {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::from(self).zip(other.into(), $method)
            }
        }
    };
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.then(|body| Ok(body.scaled(-1.0)))
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        // Moving out lets a long sum grow in place.
        *self = std::mem::replace(self, 0.0.into()) + other;
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        *self = std::mem::replace(self, 0.0.into()) - other;
    }
}

/// The sum of no terms is the scalar zero.
impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(0.0.into(), Add::add)
    }
}
