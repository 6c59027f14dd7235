//! The set that a `forall` ranges over, as conic programs whose duals say what holds on it.

use crate::conic::ConicBlock;
use crate::domain::{find_cones, normalised};
use crate::error::{ModelError, at_most};
use crate::findings::Posed;
use crate::form::{Scope, Standard};
use crate::plan::Plan;
use crate::presolve::{Effort, Halt};
use crate::problem::{Affine, Problem, Quadratic, Sense};
use crate::relax::{Lift, Pattern, convex_program};
use crate::run::{Budget, Options, Voice};

/// The most variables in a set, and in one that has to be lifted.
const MOST_VARIABLES: usize = 2000;
const MOST_LIFTED: usize = 200;

/// The most rows that a lift's products may come to.
const MOST_PRODUCTS: usize = 100_000;

/// What the functions to be minimised over a set have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Curvature {
    None,
    Convex,
    Any,
}

/// Blocks of affine functions in cones. Their variables are the form's own, or its moments.
pub struct Part {
    standard: Standard,
    lift: Option<Lift>,
    /// Without the block that makes the moments semidefinite.
    pub blocks: Vec<ConicBlock>,
}

impl Part {
    pub fn dimension(&self) -> usize {
        self.standard.dimension
    }

    pub fn is_lifted(&self) -> bool {
        self.lift.is_some()
    }

    /// A function of the set's variables as one of the blocks' variables.
    pub fn row(&self, function: &Quadratic) -> Affine {
        let own = self.standard.frame.own_quadratic(function);
        match &self.lift {
            Some(lift) => lift.row(&self.standard, &own),
            None => own.affine().clone(),
        }
    }

    fn plain(scope: &Scope<'_>, standard: Standard) -> Self {
        let blocks = convex_program(scope, &standard, &Quadratic::default()).blocks;
        Self { standard, lift: None, blocks }
    }

    fn lifted(scope: &Scope<'_>, standard: Standard) -> Result<Self, ModelError> {
        let (cuts, dimension) = (standard.cuts.len(), standard.dimension);
        at_most(MOST_LIFTED, "variables under a quadratic `forall`", dimension)?;
        let products = cuts * (cuts / 2 + standard.quadrics.len() * (dimension + 2));
        at_most(MOST_PRODUCTS, "products of the constraints after `where`", products)?;
        let lift = Lift::with_products(&standard, Pattern::Full);
        let mut blocks = lift.program(scope, &standard, &Quadratic::default()).blocks;
        blocks.pop();
        Ok(Self { standard, lift: Some(lift), blocks })
    }
}

/// The normalised form with its cones found, and whether it is convex. `None` if it is empty.
fn prepare(scope: &mut Scope<'_>) -> Result<Option<(Standard, bool)>, ModelError> {
    let mut standard = match normalised(scope, Effort::Thorough) {
        Ok(standard) => standard,
        Err(Halt::Empty(_)) => return Ok(None),
        Err(Halt::Stopped(_)) => {
            let (needed, limit) = (scope.problem().dimension(), scope.problem().dimension() - 1);
            return Err(ModelError::TooLarge {
                what: "variables under this `forall`",
                needed,
                limit,
            });
        }
    };
    let is_convex = find_cones(scope, &mut standard);
    Ok(Some((standard, is_convex)))
}

/// Parts that cover the set, and whether a function's least value over them is its least on the set.
pub fn describe(set: &Problem, curvature: Curvature) -> Result<(Vec<Part>, bool), ModelError> {
    at_most(MOST_VARIABLES, "variables under `forall`", set.dimension())?;
    let options = &Options::default();
    let budget = &Budget::new(options).lowered_to(Voice::Silent);
    let mut scope = Scope::new(set, budget);
    let Some((standard, is_convex)) = prepare(&mut scope)? else { return Ok((Vec::new(), true)) };
    if is_convex && (curvature == Curvature::None || standard.dimension == 0) {
        return Ok((vec![Part::plain(&scope, standard)], true));
    }
    if is_convex && curvature == Curvature::Convex {
        return Ok((vec![Part::lifted(&scope, standard)?], true));
    }
    // A convex objective would make every convex set look exact.
    let mut set = set.clone();
    let cap = Quadratic::bowl(-1.0, &vec![0.0; set.dimension()]);
    let is_posed = set.set_objective(Sense::Minimize, cap).is_ok();
    let posed = Posed::as_given(&set);
    let (scopes, is_exact) = Plan::cover(posed.context(options, budget));
    let part = |mut scope| {
        let prepared = prepare(&mut scope).transpose()?;
        let part = |(standard, _): (Standard, _)| match standard.dimension {
            0 => Ok(Part::plain(&scope, standard)),
            _ => Part::lifted(&scope, standard),
        };
        Some(prepared.and_then(part))
    };
    Ok((scopes.into_iter().filter_map(part).collect::<Result<_, _>>()?, is_posed && is_exact))
}
