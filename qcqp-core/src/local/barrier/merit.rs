//! What one constraint adds to the function that is minimised.

/// Each constraint `c = s` is held by an augmented Lagrangian, with `s = 0` for an equality, and for an
/// inequality the best `s` behind a logarithmic barrier. So the merit is smooth and finite everywhere, and
/// neither an infeasible start nor dependent constraints need a phase of their own.
#[derive(Clone, Copy)]
pub struct Penalty {
    pub barrier: f64,
    /// The reciprocal of the penalty on `c − s`.
    pub give: f64,
}

/// One constraint at one point.
#[derive(Clone, Copy)]
pub struct Strain {
    pub slack: f64,
    /// `c − s`.
    pub miss: f64,
    /// Minus the merit's derivative in `c`.
    pub pull: f64,
    pub merit: f64,
}

impl Penalty {
    /// `anchor` is the augmented Lagrangian's multiplier.
    pub fn strain(self, value: f64, anchor: f64, is_equality: bool) -> Strain {
        let Self { barrier, give } = self;
        let held = |miss: f64| miss * (0.5 * miss / give - anchor);
        if is_equality {
            return Strain {
                slack: 0.0,
                miss: value,
                pull: anchor - value / give,
                merit: held(value),
            };
        }
        // The positive root of s² − (c − give · anchor)s − give · barrier, without cancellation.
        let half = 0.5 * (value - give * anchor);
        let root = (half * half + give * barrier).sqrt();
        let slack = if half > 0.0 { half + root } else { give * barrier / (root - half) };
        let pull = barrier / slack;
        let miss = give * (anchor - pull);
        Strain { slack, miss, pull, merit: held(miss) - barrier * slack.ln() }
    }
}
