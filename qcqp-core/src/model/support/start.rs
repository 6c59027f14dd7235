//! A start in a model's own types, as a point of its problem.

use std::iter::Peekable;

use nalgebra::DVector;

use crate::error::Error;
use crate::model::{ModelError, Shaped};
use crate::problem::{Problem, Variable};

/// Takes the values of the variables in the order of their declarations.
#[derive(Debug)]
pub struct Start<'a> {
    variables: Peekable<std::slice::Iter<'a, Variable>>,
    values: Vec<f64>,
}

/// The name that a variable, or either part of a complex one, was declared with.
fn declared(variable: &Variable) -> &str {
    let name = variable.name();
    name.split_once('(').map_or(name, |(_, inside)| inside.trim_end_matches(')'))
}

impl<'a> Start<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self { variables: problem.variables().iter().peekable(), values: Vec::new() }
    }

    pub fn value<T: Shaped>(&mut self, name: &str, value: &T) -> Result<(), Error> {
        let found = T::shape_of(value);
        while let Some(variable) = self.variables.next_if(|variable| declared(variable) == name) {
            if variable.shape() != found {
                let (name, declared) = (name.to_owned(), variable.shape());
                return Err(ModelError::StartShape { name, declared, found }.into());
            }
        }
        T::push_entries(value, &mut self.values);
        Ok(())
    }

    pub fn values<T: Shaped>(&mut self, name: &str, values: &[T]) -> Result<(), Error> {
        let is_item = |it: &&Variable| declared(it).split_once('[').is_some_and(|it| it.0 == name);
        let items = self.variables.clone().take_while(is_item);
        let declared = items.filter(|variable| !variable.name().starts_with("im(")).count();
        if declared != values.len() {
            let (name, found) = (name.to_owned(), values.len());
            return Err(ModelError::StartLength { name, declared, found }.into());
        }
        values.iter().enumerate().try_for_each(|(k, it)| self.value(&format!("{name}[{k}]"), it))
    }

    pub(super) fn finish(self) -> DVector<f64> {
        self.values.into()
    }
}
