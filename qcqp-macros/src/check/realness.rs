//! Whether an expression is real, or Hermitian, for all values of its data and variables.
//!
//! An expression is kept as a product of factors that are known by their text. It is Hermitian if its
//! adjoint is the same product, and a sum is if its terms' adjoints are its terms. That finds `z.H * c * z`,
//! `z.H * a.H * a * z` and `b.H * z + z.H * b`. What it misses needs only a `re(..)`.

use crate::size::Shape;
use crate::syntax::Expr;

#[derive(Clone)]
pub struct Realness {
    pub is_real: bool,
    /// A real scalar counts, since it stands for a matrix of equal entries.
    pub is_hermitian: bool,
    /// `None` where it is not known, or is too long to keep.
    product: Option<Product>,
}

#[derive(Clone, PartialEq, Eq)]
struct Product {
    is_negated: bool,
    /// These commute, and are kept in order.
    scalars: Vec<Factor>,
    matrices: Vec<Factor>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Factor {
    text: String,
    kind: Kind,
    is_transposed: bool,
    is_conjugated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    is_real: bool,
    is_hermitian: bool,
    is_scalar: bool,
}

/// A chain of `let`s could double a product's length at each step.
const LONGEST: usize = 4096;

impl Factor {
    /// In the one form that it has, given what leaves it unchanged.
    fn changed(&self, transposes: bool, conjugates: bool) -> Self {
        let (mut is_transposed, mut is_conjugated) =
            (self.is_transposed ^ transposes, self.is_conjugated ^ conjugates);
        if self.kind.is_hermitian {
            (is_transposed, is_conjugated) = (false, is_transposed ^ is_conjugated);
        }
        Self {
            is_transposed: is_transposed && !self.kind.is_scalar,
            is_conjugated: is_conjugated && !self.kind.is_real,
            ..self.clone()
        }
    }
}

impl Product {
    fn changed(&self, transposes: bool, conjugates: bool) -> Self {
        let [mut scalars, mut matrices] = [&self.scalars, &self.matrices].map(|factors| {
            factors.iter().map(|it| it.changed(transposes, conjugates)).collect::<Vec<_>>()
        });
        scalars.sort();
        if transposes {
            matrices.reverse();
        }
        Self { scalars, matrices, ..*self }
    }

    fn adjoint(&self) -> Self {
        self.changed(true, true)
    }

    /// Two products of matrices have the same one only if they are the same.
    fn spelling(&self) -> String {
        let spell = |it: &Factor| {
            format!("{{{}}}{}{}", it.text, u8::from(it.is_transposed), u8::from(it.is_conjugated))
        };
        self.matrices.iter().map(spell).collect()
    }

    /// Whether the two have the same trace. A scalar is its own.
    fn is_rotation_of(&self, other: &Self) -> bool {
        let is_at = |start: usize| {
            self.matrices[start..].iter().chain(&self.matrices[..start]).eq(&other.matrices)
        };
        (self.is_negated, &self.scalars) == (other.is_negated, &other.scalars)
            && (0..=self.matrices.len()).any(is_at)
    }

    fn has_trace_conjugate_to(&self, other: &Self) -> bool {
        self.is_rotation_of(&other.adjoint()) || self.is_rotation_of(&other.changed(false, true))
    }
}

impl Realness {
    pub fn unknown(is_real: bool) -> Self {
        Self { is_real, is_hermitian: false, product: None }
    }

    /// One factor.
    pub fn named(written: &Expr, shape: &Shape, is_real: bool, is_hermitian: bool) -> Self {
        let (text, is_scalar) = (written.to_string(), shape.is_scalar());
        let (is_real, is_hermitian) =
            (is_real || is_scalar && is_hermitian, is_hermitian || is_scalar && is_real);
        let only = vec![Factor {
            text,
            kind: Kind { is_real, is_hermitian, is_scalar },
            is_transposed: false,
            is_conjugated: false,
        }];
        let (scalars, matrices) = if is_scalar { (only, Vec::new()) } else { (Vec::new(), only) };
        Self {
            is_real,
            is_hermitian,
            product: Some(Product { is_negated: false, scalars, matrices }),
        }
    }

    fn with(&self, change: impl Fn(&Product) -> Product) -> Self {
        Self { product: self.product.as_ref().map(change), ..*self }
    }

    pub fn negated(&self) -> Self {
        self.with(|it| Product { is_negated: !it.is_negated, ..it.clone() })
    }

    pub fn transposed(&self) -> Self {
        self.with(|it| it.changed(true, false))
    }

    pub fn conjugate(&self) -> Self {
        self.with(|it| it.changed(false, true))
    }

    pub fn adjoint(&self) -> Self {
        self.with(Product::adjoint)
    }

    pub fn is_conjugate_of(&self, other: &Self) -> bool {
        self.product.is_some() && self.product == other.conjugate().product
    }

    /// The reciprocal of a scalar.
    pub fn inverse(&self) -> Self {
        match self.product.as_ref().filter(|it| it.matrices.is_empty()) {
            Some(product) => {
                let invert =
                    |it: &Factor| Factor { text: format!("1/{{{}}}", it.text), ..it.clone() };
                Self {
                    product: Some(Product {
                        scalars: product.scalars.iter().map(invert).collect(),
                        ..product.clone()
                    }),
                    ..*self
                }
            }
            None => Self { product: None, ..*self },
        }
    }

    /// The matrix product, or the multiple, which has this shape.
    pub fn times(&self, other: &Self, shape: &Shape) -> Self {
        let is_real = self.is_real && other.is_real;
        let Some((left, right)) = self.product.as_ref().zip(other.product.as_ref()) else {
            return Self { is_hermitian: is_real && shape.is_scalar(), ..Self::unknown(is_real) };
        };
        let mut scalars = [&left.scalars[..], &right.scalars].concat();
        scalars.sort();
        let matrices = [&left.matrices[..], &right.matrices].concat();
        if scalars.iter().chain(&matrices).map(|it| 1 + it.text.len()).sum::<usize>() > LONGEST {
            return Self::unknown(is_real);
        }
        let product = Product { is_negated: left.is_negated ^ right.is_negated, scalars, matrices };
        if shape.is_scalar() {
            return Self::collapsed(product, is_real);
        }
        Self { is_real, is_hermitian: product == product.adjoint(), product: Some(product) }
    }

    /// A scalar, with its matrices as one factor. Its conjugate gets that factor's conjugate, however it
    /// is written.
    fn collapsed(product: Product, is_real: bool) -> Self {
        let Product { is_negated, mut scalars, matrices } = product;
        if !matrices.is_empty() {
            let chain = Product { is_negated: false, scalars: Vec::new(), matrices };
            let is_real = chain.has_trace_conjugate_to(&chain);
            let forms = [(false, false), (true, false), (false, true), (true, true)];
            let spelt = forms.map(|(transposes, conjugates)| {
                (chain.changed(transposes, conjugates).spelling(), conjugates)
            });
            let (text, is_conjugated) = spelt.into_iter().min().unwrap_or_default();
            let kind = Kind { is_real, is_hermitian: is_real, is_scalar: true };
            scalars.push(Factor {
                text,
                kind,
                is_transposed: false,
                is_conjugated: is_conjugated && !is_real,
            });
            scalars.sort();
        }
        let product = Product { is_negated, scalars, matrices: Vec::new() };
        let is_real = is_real || product == product.adjoint();
        Self { is_real, is_hermitian: is_real, product: Some(product) }
    }

    pub fn traced(&self, written: &Expr) -> Self {
        match &self.product {
            Some(product) => Self::collapsed(product.clone(), self.is_real || self.is_hermitian),
            None => Self::named(written, &Shape::scalar(), self.is_real, self.is_hermitian),
        }
    }

    pub fn of_sum(written: &Expr, shape: &Shape, terms: &[Self]) -> Self {
        let mut unpaired: Vec<Option<Product>> = Vec::new();
        for term in terms.iter().filter(|term| !term.is_hermitian) {
            let adjoint = term.adjoint().product;
            match unpaired.iter().position(|other| other.is_some() && *other == adjoint) {
                Some(place) => _ = unpaired.swap_remove(place),
                None => unpaired.push(term.product.clone()),
            }
        }
        Self::named(written, shape, terms.iter().all(|term| term.is_real), unpaired.is_empty())
    }
}
