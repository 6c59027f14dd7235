//! One entry of an expression.

use super::{Constant, gram};
use crate::model::Checked;
use crate::problem::{Affine, Quadratic, merge, merge_monomials};

/// A variable's index and its coefficient.
pub type Term = (usize, f64);

/// A pair of variables and the coefficient of their product.
pub type Monomial = ((usize, usize), f64);

/// A scalar function of degree at most two, whose terms may repeat.
#[derive(Clone, Debug, Default)]
pub struct Polynomial {
    pub(super) constant: f64,
    pub(super) linear: Vec<Term>,
    curvature: Option<Box<Curvature>>,
}

/// The terms of degree two. Products stay factored, so that they are multiplied out together.
#[derive(Clone, Debug, Default)]
pub struct Curvature {
    pub monomials: Vec<Monomial>,
    pub products: Vec<[Vec<Term>; 2]>,
    pub forms: Vec<Form>,
    /// The memory that `products` and `forms` take, counted in terms.
    factored_weight: usize,
}

/// `trace(XᵀAX)`, where the columns of `X` are consecutive runs of variables from `start` on.
#[derive(Clone, Debug)]
pub struct Form {
    pub start: usize,
    pub columns: usize,
    pub matrix: Constant,
}

/// The memory that a product or a form takes apart from its coefficients, counted in terms.
const OVERHEAD: usize = 8;

impl From<f64> for Polynomial {
    fn from(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }
}

impl Polynomial {
    pub(super) fn affine(linear: Vec<Term>, constant: f64) -> Self {
        Self { constant, linear, curvature: None }
    }

    /// The product of two polynomials whose degrees add up to at most two.
    pub(super) fn product(left: Self, right: Self) -> Self {
        if let Some(factor) = left.as_number() {
            return right.scaled(factor);
        }
        if let Some(factor) = right.as_number() {
            return left.scaled(factor);
        }
        let mut product = Self::from(left.constant * right.constant);
        for (factor, other) in [(left.constant, &right), (right.constant, &left)] {
            if factor != 0.0 {
                product.linear.extend(other.linear.iter().map(|&(i, value)| (i, factor * value)));
            }
        }
        let curvature = product.curvature.get_or_insert_default();
        if left.linear.len() == 1 || right.linear.len() == 1 {
            curvature.monomials.extend(gram::expand(&left.linear, &right.linear));
        } else {
            curvature.factored_weight = OVERHEAD + left.linear.len() + right.linear.len();
            curvature.products.push([left.linear, right.linear]);
        }
        product
    }

    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The value, if there is no term in a variable.
    pub fn as_number(&self) -> Option<f64> {
        (self.linear.is_empty() && self.curvature.is_none()).then_some(self.constant)
    }

    /// The memory taken, counted in terms.
    pub fn weight(&self) -> usize {
        let curved = |part: &Curvature| part.monomials.len() + part.factored_weight;
        self.linear.len() + self.curvature.as_deref().map_or(0, curved)
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        if factor == 0.0 && self.constant.is_finite() {
            return Self::default();
        }
        self.constant *= factor;
        scale(&mut self.linear, factor);
        if let Some(curvature) = &mut self.curvature {
            scale(&mut curvature.monomials, factor);
            curvature.products.iter_mut().for_each(|[left, _]| scale(left, factor));
            for form in &mut curvature.forms {
                form.matrix = form.matrix.clone().scaled(factor);
            }
        }
        self
    }

    /// Takes time in proportion to `other` alone, averaged over a long sum.
    pub fn add(&mut self, other: Self) {
        self.constant += other.constant;
        append(&mut self.linear, other.linear, merge);
        match (&mut self.curvature, other.curvature) {
            (Some(ours), Some(theirs)) => {
                append(&mut ours.monomials, theirs.monomials, merge_monomials);
                ours.products.extend(theirs.products);
                ours.forms.extend(theirs.forms);
                ours.factored_weight += theirs.factored_weight;
            }
            (ours @ None, theirs) => *ours = theirs,
            (Some(_), None) => {}
        }
    }

    pub(super) fn add_monomials(&mut self, monomials: impl Iterator<Item = Monomial>) {
        self.curvature.get_or_insert_default().monomials.extend(monomials);
    }

    pub(super) fn add_form(&mut self, form: Form) {
        let curvature = self.curvature.get_or_insert_default();
        curvature.factored_weight += OVERHEAD + super::count(form.matrix.shape());
        curvature.forms.push(form);
    }

    /// The terms of degree at most one.
    pub fn into_affine(self) -> Affine {
        Affine::new(self.linear, self.constant)
    }

    pub fn into_quadratic(mut self) -> Checked<Quadratic> {
        let Some(curvature) = self.curvature.take() else { return Ok(self.into_affine().into()) };
        let (monomials, blocks) = gram::lower(*curvature)?;
        Ok(Quadratic::new(monomials, blocks, self.into_affine()))
    }
}

fn scale<K>(terms: &mut [(K, f64)], factor: f64) {
    terms.iter_mut().for_each(|term| term.1 *= factor);
}

/// Merges repeated terms whenever the vector would have to grow, so that a long sum over the same
/// variables stays as small as its result.
fn append<T>(terms: &mut Vec<T>, more: Vec<T>, merge: fn(&mut Vec<T>)) {
    const WORTH_MERGING: usize = 64;
    if terms.is_empty() {
        *terms = more;
        return;
    }
    if terms.len() >= WORTH_MERGING && terms.len() + more.len() > terms.capacity() {
        merge(terms);
        terms.reserve(terms.len() + more.len());
    }
    terms.extend(more);
}
