//! A generated model's problem, with the way back to the model's own types.

use std::collections::BTreeMap;

use super::Start;
use crate::error::Error;
use crate::model::read::sealed::Number;
use crate::model::{Builder, Dual, ForAll, Shaped};
use crate::outcome::{Model, Outcome};
use crate::problem::{Problem, Variable};
use crate::recover::DualValues;
use crate::run::Options;

/// Implemented by each model. A trait keeps the method out of the model's own namespace.
pub trait Build: Model + Sized {
    fn build(&self) -> Result<Built<Self>, Error>;
}

type ReadVars<M> = Box<dyn Fn(&mut Point<'_>) -> <M as Model>::Vars>;
type ReadDuals<M> = Box<dyn Fn(&DualValues) -> <M as Model>::Duals>;

pub struct Built<M: Model> {
    pub problem: Problem,
    rates: BTreeMap<usize, f64>,
    vars: ReadVars<M>,
    duals: ReadDuals<M>,
}

impl<M: Model> Built<M> {
    pub fn new(
        mut builder: Builder,
        vars: impl Fn(&mut Point<'_>) -> M::Vars + 'static,
        duals: impl Fn(&DualValues) -> M::Duals + 'static,
    ) -> Self {
        let rates = std::mem::take(&mut builder.rates);
        Self { problem: builder.finish(), rates, vars: Box::new(vars), duals: Box::new(duals) }
    }

    pub fn run(&self, options: &Options) -> Result<Outcome<M>, Error> {
        Ok(self.decode(self.problem.run(options)?, options))
    }

    pub fn run_from(
        &self,
        write: impl FnOnce(&mut Start<'_>) -> Result<(), Error>,
        options: &Options,
    ) -> Result<Outcome<M>, Error> {
        let mut start = Start::new(&self.problem);
        write(&mut start)?;
        Ok(self.decode(self.problem.run_from(&start.finish(), options)?, options))
    }

    fn decode(&self, mut outcome: Outcome, options: &Options) -> Outcome<M> {
        let variables = self.problem.variables();
        let vars = |values: &[f64]| {
            (self.vars)(&mut Point { variables: variables.iter(), values, options })
        };
        if let Outcome::Optimal(solution) = &mut outcome {
            solution.print_duals_at(|index| self.rates.get(&index).copied().unwrap_or(1.0));
        }
        outcome.decode(vars, &self.duals)
    }
}

/// Hands out the values of the variables in the order of their declarations.
#[derive(Debug)]
pub struct Point<'a> {
    variables: std::slice::Iter<'a, Variable>,
    values: &'a [f64],
    options: &'a Options,
}

impl Point<'_> {
    pub fn value<T: Shaped>(&mut self) -> T {
        let variable = self.variables.next();
        // An imaginary part follows its real one.
        if T::Entry::IS_COMPLEX {
            self.variables.next();
        }
        let entry = |k: usize| {
            variable.and_then(|it| self.values.get(it.indices().start + k)).map_or(f64::NAN, |&v| v)
        };
        T::from_entries(variable.map_or((0, 0), Variable::shape), entry)
    }

    pub fn worst_case<T: Shaped>(&self, constraint: &ForAll) -> Option<T> {
        let worst = constraint.worst_case(self.values, self.options).ok()??;
        let entry = |k: usize| worst.get(k).map_or(f64::NAN, |&value| value);
        Some(T::from_entries(constraint.shape_of_point(), entry))
    }

    pub fn values<T: Shaped>(&mut self, count: usize) -> Vec<T> {
        (0..count).map(|_| self.value()).collect()
    }
}

pub fn dual<T: Shaped>(handle: &Dual, duals: &DualValues) -> T {
    handle.read(duals)
}

pub fn each<H, T>(handles: &[H], read: impl FnMut(&H) -> T) -> Vec<T> {
    handles.iter().map(read).collect()
}
