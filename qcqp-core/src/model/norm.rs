//! Expressions that may hold a norm, which is no polynomial until it is squared or bounded.

use super::algebra::{Position, Value, Window};
use super::parts::Parts;
use super::{Checked, ModelError, SCALAR};

/// What a norm is taken of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Whole,
    EachEntry,
}

/// `weight · ‖inside‖`, or `weight · |inside|`.
#[derive(Clone, Debug)]
pub(super) struct Norm {
    pub weight: f64,
    pub inside: Parts,
    pub reach: Reach,
}

impl Norm {
    /// The norm that is added to one entry.
    pub fn at(&self, (row, col): Position) -> Checked<Self> {
        let window = Window { rows: row..row + 1, cols: col..col + 1 };
        let inside = match self.reach {
            Reach::Whole => self.inside.clone(),
            Reach::EachEntry => self.inside.map(|part| part.window(&window))?,
        };
        Ok(Self { weight: self.weight, inside, reach: Reach::Whole })
    }

    pub fn squared(&self) -> Checked<Value> {
        let (inside, weight) = (&self.inside, self.weight * self.weight);
        let squares = match self.reach {
            Reach::Whole => inside.squared_norm()?,
            Reach::EachEntry => {
                inside.clone().conjugated().times(inside.clone(), Value::entrywise_times)?.real
            }
        };
        Ok(squares.scaled(weight))
    }
}

/// A matrix of polynomials, and perhaps one norm that is added to it.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub value: Parts,
    pub norm: Option<Box<Norm>>,
}

pub(super) fn misplaced<T>(rule: &'static str) -> Checked<T> {
    Err(ModelError::MisplacedNorm { rule })
}

impl<T: Into<Parts>> From<T> for Body {
    fn from(value: T) -> Self {
        Self { value: value.into(), norm: None }
    }
}

impl Body {
    pub fn norm_of(inside: &Parts, reach: Reach) -> Checked<Self> {
        let reach = if inside.shape() == SCALAR { Reach::Whole } else { reach };
        let (real, shape) = (&inside.real, inside.shape());
        let value = match (inside.degree(), reach, inside.imaginary.as_deref()) {
            (0, Reach::Whole, _) => {
                inside.each().map(Value::constant_norm).fold(0.0, f64::hypot).into()
            }
            (0, _, None) => real.with_numbers(f64::abs)?,
            (0, _, Some(imaginary)) => {
                let modulus = |at| {
                    Ok(real.entry(at)?.constant().hypot(imaginary.entry(at)?.constant()).into())
                };
                Value::from_fn(shape, 0, modulus)?
            }
            _ => {
                let value =
                    Value::zeros(if reach == Reach::Whole { SCALAR } else { shape })?.into();
                let norm = Norm { weight: 1.0, inside: inside.clone(), reach };
                return Ok(Self { value, norm: Some(norm.into()) });
            }
        };
        Ok(value.into())
    }

    /// The polynomials, for an operation that cannot take a norm.
    pub fn plain(&self) -> Checked<&Parts> {
        match self.norm {
            None => Ok(&self.value),
            Some(_) => misplaced("a norm can only be scaled, added to, squared or compared"),
        }
    }

    pub fn into_plain(self) -> Checked<Parts> {
        self.plain()?;
        Ok(self.value)
    }

    /// The norm, if nothing has been added to it.
    pub fn lone_norm(&self) -> Option<&Norm> {
        self.norm.as_deref().filter(|_| self.value.each().all(Value::is_zero))
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        if let Some(norm) = &mut self.norm {
            norm.weight *= factor;
        }
        Self { value: self.value.scaled(factor), ..self }
    }

    pub fn plus(self, other: Self, operation: &'static str) -> Checked<Self> {
        if self.norm.is_some() && other.norm.is_some() {
            return misplaced("a constraint can hold only one norm that is not squared");
        }
        Ok(Self { value: self.value.plus(other.value, operation)?, norm: self.norm.or(other.norm) })
    }

    /// Multiplies by `product`, unless an operand is a number, which may also scale a norm.
    pub fn times(self, other: Self, product: fn(Value, Value) -> Checked<Value>) -> Checked<Self> {
        match (self.as_number(), other.as_number()) {
            (Some(factor), _) => Ok(other.scaled(factor)),
            (_, Some(factor)) => Ok(self.scaled(factor)),
            _ => self.into_plain()?.times(other.into_plain()?, product).map(Self::from),
        }
    }

    pub fn over(self, divisor: Self) -> Checked<Self> {
        if divisor.norm.is_some() || divisor.value.degree() > 0 {
            return Err(ModelError::DivisionByVariable);
        }
        if divisor.value.shape() != SCALAR {
            let requirement = "a divisor has to be a scalar";
            return Err(ModelError::WrongShape { requirement, found: divisor.value.shape() });
        }
        let modulus = divisor.value.each().map(Value::constant_norm).fold(0.0, f64::hypot);
        match divisor.as_number() {
            _ if modulus == 0.0 => Err(ModelError::DivisionByZero),
            Some(number) => Ok(self.scaled(number.recip())),
            None => {
                let turn = divisor.value.conjugated().scaled(modulus.recip());
                self.scaled(modulus.recip()).times(turn.into(), Value::times)
            }
        }
    }

    pub fn power(self, exponent: u32) -> Checked<Self> {
        if self.norm.is_some() {
            return match self.lone_norm() {
                Some(norm) if exponent == 2 && self.value.shape() == norm_shape(norm) => {
                    norm.squared().map(Self::from)
                }
                _ => misplaced("the only power of a norm is the square of the norm alone"),
            };
        }
        let (base, number) = (self.value, Value::as_number);
        let Some(imaginary) = base.imaginary.as_deref().filter(|_| base.shape() == SCALAR) else {
            return base.real.power(exponent).map(Self::from);
        };
        match (number(&base.real).zip(number(imaginary)), exponent) {
            (Some((re, im)), _) => {
                let power = nalgebra::Complex::new(re, im).powu(exponent);
                Parts::complex(power.re.into(), power.im.into()).map(Self::from)
            }
            (None, 0) => Ok(Value::from(1.0).into()),
            (None, 1) => Ok(base.into()),
            (None, 2) => base.clone().times(base, Value::times).map(Self::from),
            (None, _) => Err(ModelError::Degree { degree: base.degree().saturating_mul(exponent) }),
        }
    }

    fn as_number(&self) -> Option<f64> {
        self.value.as_number().filter(|_| self.norm.is_none())
    }
}

fn norm_shape(norm: &Norm) -> super::Shape {
    if norm.reach == Reach::Whole { SCALAR } else { norm.inside.shape() }
}
