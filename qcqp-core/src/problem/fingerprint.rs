//! A short digest of a problem's numbers.

use super::{Affine, Constraint, Problem, Quadratic, Restriction, Sense};

/// FNV-1a on 64-bit words, with a rotation so that high bits reach low ones.
struct Digest(u64);

impl Digest {
    #[inline]
    fn word(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29);
    }

    fn affine(&mut self, function: &Affine) {
        self.word(function.terms().len() as u64);
        for &(index, value) in function.terms() {
            self.word(index as u64);
            self.word(value.to_bits());
        }
        // Adding zero turns −0 into 0.
        self.word((function.constant() + 0.0).to_bits());
    }

    fn quadratic(&mut self, function: &Quadratic) {
        function.for_each_monomial(|i, j, value| {
            self.word(((i as u64) << 32) | j as u64);
            self.word(value.to_bits());
        });
        self.affine(function.affine());
    }
}

impl Problem {
    /// Sixteen hexadecimal digits that depend on every number in the problem, and on no name.
    ///
    /// It tells a certificate for another problem apart at once. It is not a cryptographic hash,
    /// and need not be: a proof is checked against the problem itself.
    pub fn fingerprint(&self) -> String {
        let mut digest = Digest(0xcbf2_9ce4_8422_2325);
        digest.word(self.dimension() as u64);
        digest.word(u64::from(self.sense == Sense::Maximize));
        digest.quadratic(&self.objective);
        for (_, constraint) in self.constraints() {
            let (kind, function) = match constraint {
                Constraint::AtMostZero(function) => (0, function),
                Constraint::AtLeastZero(function) => (1, function),
                Constraint::Zero(function) => (2, function),
                Constraint::Cone { rows, height } => {
                    digest.word(3 + rows.len() as u64);
                    rows.iter().chain([height]).for_each(|row| digest.affine(row));
                    continue;
                }
                Constraint::Semidefinite(matrix) => {
                    digest.word(!(matrix.side() as u64));
                    for &((i, j), ref entry) in matrix.entries() {
                        digest.word(((i as u64) << 32) | j as u64);
                        digest.quadratic(entry);
                    }
                    continue;
                }
            };
            digest.word(kind);
            digest.quadratic(function);
        }
        for (index, restriction) in self.restrictions() {
            digest.word(!(index as u64));
            if let Restriction::Values(values) = restriction {
                digest.word(values.len() as u64);
                values.iter().for_each(|value| digest.word(value.to_bits()));
            }
        }
        format!("{:016x}", digest.0)
    }
}
