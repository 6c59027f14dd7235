//! Expressions that may hold a norm, which is no polynomial until it is squared or bounded.

use super::algebra::Value;
use super::{Checked, ModelError};

/// `weight · ‖inside‖`.
#[derive(Clone, Debug)]
pub(super) struct Norm {
    pub weight: f64,
    pub inside: Value,
}

/// A matrix of polynomials, and perhaps one norm that is added to each entry.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub value: Value,
    pub norm: Option<Box<Norm>>,
}

pub(super) fn misplaced<T>(rule: &'static str) -> Checked<T> {
    Err(ModelError::MisplacedNorm { rule })
}

impl From<Value> for Body {
    fn from(value: Value) -> Self {
        Self { value, norm: None }
    }
}

impl Body {
    pub fn norm_of(inside: &Value) -> Checked<Self> {
        if let Some(number) = inside.constant_norm() {
            return Ok(Value::from(number).into());
        }
        let norm = Norm { weight: 1.0, inside: inside.clone() };
        Ok(Self { value: 0.0.into(), norm: Some(Box::new(norm)) })
    }

    /// The polynomials, for an operation that cannot take a norm.
    pub fn plain(&self) -> Checked<&Value> {
        match self.norm {
            None => Ok(&self.value),
            Some(_) => misplaced("a norm can only be scaled, added to, squared or compared"),
        }
    }

    pub fn into_plain(self) -> Checked<Value> {
        self.plain()?;
        Ok(self.value)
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
            _ => product(self.into_plain()?, other.into_plain()?).map(Self::from),
        }
    }

    pub fn over(self, divisor: Self) -> Checked<Self> {
        match divisor.as_number() {
            Some(0.0) => Err(ModelError::DivisionByZero),
            Some(number) => Ok(self.scaled(number.recip())),
            None if divisor.norm.is_some() || divisor.value.degree() > 0 => {
                Err(ModelError::DivisionByVariable)
            }
            None => {
                let requirement = "a divisor has to be a scalar";
                Err(ModelError::WrongShape { requirement, found: divisor.value.shape() })
            }
        }
    }

    pub fn power(self, exponent: u32) -> Checked<Self> {
        match &self.norm {
            None => self.value.power(exponent).map(Self::from),
            Some(norm) if exponent == 2 && self.value.as_number() == Some(0.0) => {
                Ok(norm.inside.dot(&norm.inside)?.scaled(norm.weight * norm.weight).into())
            }
            Some(_) => misplaced("the only power of a norm is the square of the norm alone"),
        }
    }

    fn as_number(&self) -> Option<f64> {
        self.value.as_number().filter(|_| self.norm.is_none())
    }
}
