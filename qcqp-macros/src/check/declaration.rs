//! Declarations: their names, their shapes, and where each `dim` gets its value.

use proc_macro2::Ident;

use super::scope::{Checker, Symbol};
use crate::checked::{Dim, Measure, Model, Quantity, Side};
use crate::diagnostic::{Result, all};
use crate::size::{Atom, Shape, Size};
use crate::syntax::{Declaration, Expr, Form, Role, Type, text};

impl<'a> Checker<'a, '_> {
    /// Brings every declared name into scope, in any order, and gives a model with nothing else.
    pub fn declare(&mut self, consts: &[Ident], declared: &'a [Declaration]) -> Result<Model<'a>> {
        let mut names = Vec::new();
        for name in consts {
            names.push(self.reserve(name, Ok(Symbol::Integer(Atom::Const(text(name))))));
        }
        for Declaration { name, role, .. } in declared {
            let symbol = role.as_ref().map_err(|&reported| reported).map(|role| match role {
                Role::Dim => Symbol::Integer(Atom::Dim(text(name))),
                Role::Param(_) | Role::Var(..) => Symbol::Pending,
            });
            names.push(self.reserve(name, symbol));
        }
        let symbols = all(declared.iter().filter_map(|declaration| self.resolve(declaration)));
        let (mut params, mut vars) = (Vec::new(), Vec::new());
        for symbol in all(names).and(symbols)? {
            match symbol {
                Symbol::Param(param) => params.push(param),
                Symbol::Var(var) => vars.push(var),
                Symbol::Integer(_) | Symbol::Pending => {}
            }
        }
        let dims = declared.iter().filter(|declaration| matches!(declaration.role, Ok(Role::Dim)));
        let dims = dims.map(|Declaration { attributes, name, .. }| Dim {
            attributes,
            name,
            sources: sources(name, &params),
        });
        Ok(Model { dims: dims.collect(), params, vars, objective: None, constraints: Vec::new() })
    }

    fn reserve(&mut self, name: &Ident, mut symbol: Result<Symbol<'a>>) -> Result<()> {
        if self.symbols.contains_key(&text(name)) {
            let problem = format!("`{}` is declared twice", text(name));
            symbol = self.diagnostics.fail(name, problem, "rename or remove one of the two");
        }
        self.symbols.insert(text(name), symbol.clone());
        symbol.map(drop)
    }

    /// Works out the shape of a `param` or `var`.
    fn resolve(&mut self, declaration: &'a Declaration) -> Option<Result<Symbol<'a>>> {
        let Declaration { attributes, name, role } = declaration;
        let (written, binary, symbol): (_, _, fn(_) -> _) = match role.as_ref().ok()? {
            Role::Dim => return None,
            Role::Param(written) => (written, None, Symbol::Param),
            Role::Var(written, binary) => (written, *binary, Symbol::Var),
        };
        let (shape, list) = (self.shape(written), written.list.as_ref().map(|len| self.size(len)));
        let symbol = shape.and_then(|shape| {
            Ok(symbol(Quantity {
                attributes,
                name,
                written,
                shape,
                list: list.transpose()?,
                binary,
            }))
        });
        if let Some(entry @ Ok(Symbol::Pending)) = self.symbols.get_mut(&text(name)) {
            *entry = symbol.clone();
        }
        Some(symbol)
    }

    pub(super) fn shape(&mut self, written: &Type) -> Result<Shape> {
        let shape = match &written.form {
            Form::Scalar => Shape::scalar(),
            Form::Vector(len) => Shape::column(&self.size(len)?),
            Form::Symmetric(side) => self.size(side).map(|side| Shape::new(&side, &side))?,
            Form::Matrix(rows, cols) => {
                let (rows, cols) = (self.size(rows), self.size(cols));
                Shape { rows: rows?, cols: cols? }
            }
        };
        if shape.is_too_large_to_fix() {
            let (entries, most) = (shape.entries(), Shape::MOST_FIXED_ENTRIES);
            let problem = format!("{entries} entries of fixed size would not fit on the stack");
            let fix = format!("use a `dim` for anything with more than {most} entries");
            return self.diagnostics.fail(written.extent, problem, fix);
        }
        Ok(shape)
    }

    pub(super) fn size(&mut self, written: &Expr) -> Result<Size> {
        let size = self.integer(written)?;
        if size.is_negative() {
            let problem = format!("the size `{written}` is negative");
            return self.diagnostics.fail(written.extent, problem, "a size is zero or more");
        }
        Ok(size)
    }
}

/// The sizes of parameters that are written as just this `dim`, those that always exist first.
fn sources<'a>(dim: &Ident, params: &[Quantity<'a>]) -> Vec<(&'a Ident, Measure)> {
    let mut sources = Vec::new();
    for Quantity { name, written, .. } in params {
        let side = if written.list.is_some() { Measure::ItemSide } else { Measure::Side };
        let [rows, cols] = written.form.sides();
        let sizes = [
            (written.list.as_ref(), Measure::Items),
            (rows, side(Side::Rows)),
            (cols, side(Side::Columns)),
        ];
        let is_dim = |size: &Expr| size.as_name().is_some_and(|name| text(name) == text(dim));
        let matching = sizes.into_iter().filter(|size| size.0.is_some_and(is_dim));
        sources.extend(matching.map(|(_, measure)| (*name, measure)));
    }
    match sources.iter().find(|source| !matches!(source.1, Measure::ItemSide(_))) {
        Some(&certain) => vec![certain],
        None => sources,
    }
}
