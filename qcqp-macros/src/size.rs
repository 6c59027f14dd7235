//! Sizes as polynomials in a model's dims, so that shapes can be compared for every value of them.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::ops::{Add, Mul, Sub};

/// A sum of multiples of products of atoms, with no zero coefficient.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size(BTreeMap<Vec<Atom>, i128>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    Dim(String),
    Const(String),
    Index(String),
    /// An `Index` parameter, or an item of a list of them.
    Lookup(String, Option<Size>),
    Quotient(Size, Size),
    Remainder(Size, Size),
}

impl From<i128> for Size {
    fn from(value: i128) -> Self {
        Self::collect([(Vec::new(), value)])
    }
}

impl From<Atom> for Size {
    fn from(atom: Atom) -> Self {
        Self::collect([(vec![atom], 1)])
    }
}

impl Size {
    fn collect(terms: impl IntoIterator<Item = (Vec<Atom>, i128)>) -> Self {
        let mut sum = BTreeMap::new();
        for (atoms, coefficient) in terms {
            let total: &mut i128 = sum.entry(atoms).or_default();
            *total = total.saturating_add(coefficient);
        }
        sum.retain(|_, coefficient| *coefficient != 0);
        Self(sum)
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[Atom], i128)> {
        self.0.iter().map(|(atoms, &coefficient)| (atoms.as_slice(), coefficient))
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.0.keys().all(Vec::is_empty).then(|| self.coefficient(&[]))
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match self.terms().collect::<Vec<_>>()[..] {
            [([atom], 1)] => Some(atom),
            _ => None,
        }
    }

    pub fn is_one(&self) -> bool {
        self.as_constant() == Some(1)
    }

    pub fn coefficient(&self, atoms: &[Atom]) -> i128 {
        self.0.get(atoms).copied().unwrap_or(0)
    }

    pub fn mentions(&self, wanted: &impl Fn(&Atom) -> bool) -> bool {
        self.0.keys().flatten().any(|atom| match atom {
            Atom::Quotient(left, right) | Atom::Remainder(left, right) => {
                left.mentions(wanted) || right.mentions(wanted)
            }
            Atom::Lookup(_, Some(item)) => wanted(atom) || item.mentions(wanted),
            _ => wanted(atom),
        })
    }

    /// Whether it is below zero for every value of the dims.
    pub fn is_negative(&self) -> bool {
        let is_size = |atom: &Atom| matches!(atom, Atom::Dim(_) | Atom::Const(_));
        self.coefficient(&[]) < 0
            && self.terms().all(|(atoms, value)| value < 0 && atoms.iter().all(is_size))
    }

    /// Whether it is small enough to go on computing with. Products could grow without bound.
    pub fn is_manageable(&self) -> bool {
        self.complexity() <= 64
            && self.0.values().all(|value| value.unsigned_abs() <= u32::MAX.into())
    }

    fn complexity(&self) -> usize {
        let of_atom = |atom: &Atom| match atom {
            Atom::Quotient(left, right) | Atom::Remainder(left, right) => {
                1 + left.complexity() + right.complexity()
            }
            Atom::Lookup(_, Some(item)) => 1 + item.complexity(),
            _ => 1,
        };
        self.0.keys().flatten().map(of_atom).sum()
    }

    /// The text, in parentheses unless it is one name or number.
    pub fn tight(&self) -> String {
        let text = self.to_string();
        if text.contains(' ') { format!("({text})") } else { text }
    }
}

impl Add for &Size {
    type Output = Size;

    fn add(self, other: Self) -> Size {
        Size::collect(self.0.clone().into_iter().chain(other.0.clone()))
    }
}

impl Sub for &Size {
    type Output = Size;

    fn sub(self, other: Self) -> Size {
        self.add(&other.mul(&Size::from(-1)))
    }
}

impl Mul for &Size {
    type Output = Size;

    fn mul(self, other: Self) -> Size {
        Size::collect(self.terms().flat_map(|(left, a)| {
            other.terms().map(move |(right, b)| {
                let mut atoms = [left, right].concat();
                atoms.sort();
                (atoms, a.saturating_mul(b))
            })
        }))
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dim(name) | Self::Const(name) | Self::Index(name) | Self::Lookup(name, None) => {
                f.write_str(name)
            }
            Self::Lookup(name, Some(item)) => write!(f, "{name}[{item}]"),
            Self::Quotient(left, right) => write!(f, "({} / {})", left.tight(), right.tight()),
            Self::Remainder(left, right) => write!(f, "({} % {})", left.tight(), right.tight()),
        }
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut terms: Vec<_> = self.terms().collect();
        terms.sort_by_key(|&(atoms, value)| (value < 0, atoms.is_empty()));
        if terms.is_empty() {
            return f.write_str("0");
        }
        for (position, (atoms, value)) in terms.into_iter().enumerate() {
            f.write_str(match (position, value < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let magnitude = value.unsigned_abs();
            let number = (magnitude != 1 || atoms.is_empty()).then(|| magnitude.to_string());
            let factors: Vec<_> =
                number.into_iter().chain(atoms.iter().map(Atom::to_string)).collect();
            f.write_str(&factors.join(" * "))?;
        }
        Ok(())
    }
}

/// Numbers of rows and columns.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub rows: Size,
    pub cols: Size,
}

impl Shape {
    /// A fixed-size matrix lives on the stack, so it cannot have more entries than this.
    pub const MOST_FIXED_ENTRIES: i128 = 1 << 16;

    pub fn new(rows: &Size, cols: &Size) -> Self {
        Self { rows: rows.clone(), cols: cols.clone() }
    }

    pub fn column(rows: &Size) -> Self {
        Self::new(rows, &1.into())
    }

    pub fn scalar() -> Self {
        Self::column(&1.into())
    }

    pub fn transposed(&self) -> Self {
        Self::new(&self.cols, &self.rows)
    }

    pub fn entries(&self) -> Size {
        &self.rows * &self.cols
    }

    pub fn is_scalar(&self) -> bool {
        self.rows.is_one() && self.cols.is_one()
    }

    pub fn is_vector(&self) -> bool {
        self.rows.is_one() || self.cols.is_one()
    }

    pub fn is_too_large_to_fix(&self) -> bool {
        self.entries().as_constant().is_some_and(|entries| entries > Self::MOST_FIXED_ENTRIES)
    }
}

/// With its article: "a scalar", "a 1×n row", "an m×n matrix".
impl Display for Shape {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let noun = match (self.rows.is_one(), self.cols.is_one()) {
            (true, true) => return f.write_str("a scalar"),
            (true, false) => "row",
            (false, true) => "column",
            (false, false) => "matrix",
        };
        let rows = self.rows.tight();
        write!(f, "{} {rows}×{} {noun}", article(&rows), self.cols.tight())
    }
}

/// "A" or "an", by how a size is read aloud.
fn article(size: &str) -> &'static str {
    let word = size.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    let word = word.unwrap_or_default().to_lowercase();
    let is_letter = word.chars().filter(|c| c.is_alphabetic()).count() == 1;
    let vowel_sounds = if is_letter { "aefhilmnorsx" } else { "aeio8" };
    let opens = word.starts_with(|c| vowel_sounds.contains(c)) || word == "11" || word == "18";
    if opens { "an" } else { "a" }
}
