//! The functions of expressions that complex numbers and geometry need.

use super::algebra::Value;
use super::norm::{Body, Reach};
use super::parts::Parts;
use super::{Expr, ModelError};

impl Expr {
    /// The expression `re + i·im`.
    pub fn complex(re: impl Into<Self>, im: impl Into<Self>) -> Self {
        re.into().zip(im.into(), |re, im| {
            let [re, im] =
                [re, im].map(|part| part.into_plain()?.into_real("each part of `complex`"));
            Parts::complex(re?, im?).map(Body::from)
        })
    }

    /// The real part.
    pub fn re(&self) -> Self {
        self.clone().then(|Body { value, norm }| Ok(Body { value: value.real.into(), norm }))
    }

    /// The imaginary part.
    pub fn im(&self) -> Self {
        self.clone().then(|body| Ok(body.value.imaginary_or_zero().into()))
    }

    /// The complex conjugate.
    pub fn conj(&self) -> Self {
        self.clone().then(|Body { value, norm }| Ok(Body { value: value.conjugated(), norm }))
    }

    /// The adjoint, which is the conjugate of the transpose.
    pub fn h(&self) -> Self {
        self.t().conj()
    }

    /// The modulus of each entry. It can stand where a [`norm`](Self::norm) can, and
    /// [`pow(2)`](Self::pow) squares each entry.
    pub fn abs(&self) -> Self {
        self.clone().then(|body| Body::norm_of(body.plain()?, Reach::EachEntry))
    }

    /// The square root of each entry of real data.
    pub fn sqrt(&self) -> Self {
        self.clone().then(|body| {
            if body.norm.is_some() || body.value.degree() > 0 {
                return Err(ModelError::RootOfVariable);
            }
            let data = body.value.into_real("the argument of `sqrt`")?;
            let negative = data.numbers().find(|&value| value < 0.0);
            match negative {
                Some(value) => Err(ModelError::NegativeRoot { value }),
                None => data.with_numbers(f64::sqrt).map(Body::from),
            }
        })
    }

    /// The columns, each below the one before.
    pub fn vec(&self) -> Self {
        self.map(Value::vectorised)
    }

    /// The cross product of two columns of three entries.
    pub fn cross(&self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if let Some(found) = [self, &other]
            .into_iter()
            .find_map(|it| it.shape().ok().filter(|&shape| shape != (3, 1)))
        {
            let requirement = "`cross` needs columns of three entries";
            return Self::constant(Err(ModelError::WrongShape { requirement, found }));
        }
        let entry = |(i, j)| self.at(i) * other.at(j) - self.at(j) * other.at(i);
        Self::vstack([(1, 2), (2, 0), (0, 1)].map(entry))
    }
}
