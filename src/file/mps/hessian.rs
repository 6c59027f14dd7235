//! The quadratic sections of MPS, which differ in what they list and in a factor of two.

use std::collections::HashSet;

use crate::file::draft::{Column, Monomial};
use crate::file::error::Quoted;
use crate::file::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// One triangle of `Q` in `½xᵀQx`: QUADOBJ and QSECTION.
    Triangle,
    /// Both triangles of `Q` in `½xᵀQx`: QMATRIX.
    Whole,
    /// Both triangles of `Q` in `xᵀQx`: QCMATRIX.
    WholeUnhalved,
}

pub struct Entry {
    pub pair: (usize, usize),
    pub value: f64,
    pub line: usize,
}

pub struct Hessian {
    pub listing: Listing,
    pub entries: Vec<Entry>,
}

impl Hessian {
    /// The terms that the section adds to its row.
    pub fn monomials(&self, columns: &[Column]) -> Result<Vec<Monomial>> {
        self.check_triangles(columns)?;
        let monomial = |&Entry { pair: (i, j), value, .. }: &Entry| match self.listing {
            Listing::Triangle if i != j => ((i, j), value),
            Listing::Triangle | Listing::Whole => ((i, j), 0.5 * value),
            Listing::WholeUnhalved => ((i, j), value),
        };
        Ok(self.entries.iter().map(monomial).collect())
    }

    /// Under the wrong heading, products would be off by a factor of two.
    fn check_triangles(&self, columns: &[Column]) -> Result<()> {
        let products = || {
            self.entries.iter().filter(|entry| entry.pair.0 != entry.pair.1 && entry.value != 0.0)
        };
        let listed: HashSet<_> = products().map(|entry| entry.pair).collect();
        let unmirrored = products().find(|entry| !listed.contains(&(entry.pair.1, entry.pair.0)));
        // One product with no mirror image shows that the section is not a whole matrix. The
        // mirror images of the others are then repeats, which add up.
        let (entry, doubt) = match (self.listing, unmirrored, products().next()) {
            (Listing::Triangle, None, Some(first)) => (
                first,
                "is in both triangles, as every product here is, but this section lists one; \
                 keep one triangle, or use QMATRIX",
            ),
            (Listing::Whole | Listing::WholeUnhalved, Some(entry), _) => (
                entry,
                "is in one triangle, but this section lists both; add its mirror image, or use \
                 QUADOBJ or QSECTION",
            ),
            _ => return Ok(()),
        };
        let [first, second] =
            [entry.pair.0, entry.pair.1].map(|index| Quoted(&columns[index].name));
        Err(Error::ambiguous(format!("the product of {first} and {second} {doubt}")).at(entry.line))
    }
}
