//! A complex matrix of polynomials, as its real and imaginary parts.

use super::algebra::{Polynomial, Value};
use super::{Checked, ModelError, Shape};
use crate::problem::Quadratic;

/// An imaginary part is rounding if each degree of it is within this share of the real part's.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug)]
pub(super) struct Parts {
    pub real: Value,
    /// Of the same shape. `None` for an expression that is real as it was written.
    pub imaginary: Option<Box<Value>>,
}

impl From<Value> for Parts {
    fn from(real: Value) -> Self {
        Self { real, imaginary: None }
    }
}

pub(super) fn not_real<T>(what: &'static str) -> Checked<T> {
    Err(ModelError::NotReal { what })
}

/// Whether an imaginary part is only what rounding left of terms that cancel, as in `zᴴAᴴAz`.
pub(super) fn is_rounding(imaginary: &Quadratic, real: &Quadratic) -> bool {
    let sizes =
        |f: &Quadratic| [f.largest_curvature(), f.largest_slope(), f.affine().constant().abs()];
    let [ours, theirs] = [imaginary, real].map(|function| sizes(&function.flattened()));
    ours.into_iter().zip(theirs).all(|(ours, theirs)| ours <= ROUNDING * theirs)
}

impl Parts {
    pub fn complex(real: Value, imaginary: Value) -> Checked<Self> {
        let (real, imaginary) = real.broadcast(imaginary, "make a complex expression of")?;
        Ok(Self { real, imaginary: Some(imaginary.into()) })
    }

    pub fn shape(&self) -> Shape {
        self.real.shape()
    }

    pub fn each(&self) -> impl Iterator<Item = &Value> {
        [&self.real].into_iter().chain(self.imaginary.as_deref())
    }

    pub fn degree(&self) -> u32 {
        self.each().map(Value::degree).max().unwrap_or(0)
    }

    pub fn weight(&self) -> usize {
        self.each().map(Value::weight).fold(0, usize::saturating_add)
    }

    /// The value of a real scalar without variables.
    pub fn as_number(&self) -> Option<f64> {
        self.real.as_number().filter(|_| self.imaginary.is_none())
    }

    pub fn imaginary_or_zero(&self) -> Value {
        self.imaginary.as_deref().cloned().unwrap_or_else(|| Value::zero_block(self.shape()))
    }

    /// Applies a linear operation.
    pub fn map(&self, operation: impl Fn(&Value) -> Checked<Value>) -> Checked<Self> {
        let imaginary = self.imaginary.as_deref().map(|part| operation(part).map(Box::new));
        Ok(Self { real: operation(&self.real)?, imaginary: imaginary.transpose()? })
    }

    pub fn scaled(self, factor: f64) -> Self {
        let imaginary = self.imaginary.map(|part| part.scaled(factor).into());
        Self { real: self.real.scaled(factor), imaginary }
    }

    pub fn conjugated(self) -> Self {
        Self { imaginary: self.imaginary.map(|part| part.scaled(-1.0).into()), ..self }
    }

    pub fn plus(self, other: Self, operation: &'static str) -> Checked<Self> {
        let real = self.real.plus(other.real, operation)?;
        match (self.imaginary, other.imaginary) {
            (None, None) => Ok(real.into()),
            (Some(only), None) | (None, Some(only)) => Self::complex(real, *only),
            (Some(ours), Some(theirs)) => Self::complex(real, ours.plus(*theirs, operation)?),
        }
    }

    /// Applies a bilinear operation.
    pub fn times(
        self,
        other: Self,
        product: impl Fn(Value, Value) -> Checked<Value>,
    ) -> Checked<Self> {
        let (a, c) = (self.real, other.real);
        match (self.imaginary, other.imaginary) {
            (None, None) => product(a, c).map(Self::from),
            (Some(b), None) => Self::complex(product(a, c.clone())?, product(*b, c)?),
            (None, Some(d)) => Self::complex(product(a.clone(), c)?, product(a, *d)?),
            (Some(b), Some(d)) => {
                let crossed = product((*b).clone(), c.clone())?
                    .plus(product(a.clone(), (*d).clone())?, "add")?;
                Self::complex(product(a, c)?.plus(product(b.scaled(-1.0), *d)?, "add")?, crossed)
            }
        }
    }

    /// The sum of the entries' squared moduli.
    pub fn squared_norm(&self) -> Checked<Value> {
        let real = self.real.dot(&self.real)?;
        match &self.imaginary {
            Some(part) => real.plus(part.dot(part)?, "add"),
            None => Ok(real),
        }
    }

    /// The entries of the real part by columns, and then those of any imaginary part.
    pub fn into_entries(self) -> Checked<Vec<Polynomial>> {
        let mut entries = self.real.into_entries()?;
        entries.extend(
            self.imaginary.map(|part| part.into_entries()).transpose()?.into_iter().flatten(),
        );
        Ok(entries)
    }

    /// The real part, if the other is rounding. `what` has to be real.
    pub fn into_real(self, what: &'static str) -> Checked<Value> {
        if let Some(imaginary) = self.imaginary {
            for (ours, theirs) in
                imaginary.into_entries()?.into_iter().zip(self.real.clone().into_entries()?)
            {
                if !is_rounding(&ours.into_quadratic()?, &theirs.into_quadratic()?) {
                    return not_real(what);
                }
            }
        }
        Ok(self.real)
    }
}
