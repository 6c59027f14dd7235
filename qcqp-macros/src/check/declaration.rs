//! Declarations: their names, their shapes, and where each `dim` gets its value.

use proc_macro2::Ident;

use super::scope::{Checker, Symbol};
use crate::checked::{Dim, Measure, Model, Quantity, Side};
use crate::diagnostic::{Result, all};
use crate::size::{Atom, Shape, Size};
use crate::syntax::{Declaration, Entries, Expr, Form, Role, Type, text};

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
                Symbol::Integer(_) | Symbol::Let(_) | Symbol::Pending => {}
            }
        }
        let dims = declared.iter().filter(|declaration| matches!(declaration.role, Ok(Role::Dim)));
        let dims = dims.map(|Declaration { attributes, name, .. }| Dim {
            attributes,
            name,
            sources: sources(name, &params),
        });
        let (lets, objective, constraints) = Default::default();
        Ok(Model { dims: dims.collect(), params, vars, lets, objective, constraints })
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
        let (written, set, symbol): (_, _, fn(_) -> _) = match role.as_ref().ok()? {
            Role::Dim => return None,
            Role::Param(written) => (written, None, Symbol::Param),
            Role::Var(written, set) => (written, set.as_ref(), Symbol::Var),
        };
        let (shape, list) = (self.shape(written), written.list.as_ref().map(|len| self.size(len)));
        let allowed = role.as_ref().map_or(Ok(()), |role| self.allows(role));
        let symbol = allowed.and(shape).and_then(|shape| {
            Ok(symbol(Quantity { attributes, name, written, shape, list: list.transpose()?, set }))
        });
        if let Some(entry @ Ok(Symbol::Pending)) = self.symbols.get_mut(&text(name)) {
            *entry = symbol.clone();
        }
        Some(symbol)
    }

    /// Some shapes are only for data, and some only for variables.
    pub(super) fn allows(&mut self, role: &Role) -> Result<()> {
        let (extent, problem, fix) = match role {
            Role::Param(Type { form: Form::Rotation(side), extent, .. }) => (
                *extent,
                "only a `var` can be a `Rotation`",
                format!("declare the data as `Matrix<{side}, {side}>`"),
            ),
            Role::Var(Type { form: Form::Index(_), extent, .. }, _) => (
                *extent,
                "only a `param` can be an `Index`",
                "to choose among items, use `Vector<n> in {0, 1}` with a sum of one".into(),
            ),
            Role::Var(Type { entries: Entries::Sparse, extent, .. }, _) => (
                *extent,
                "only a `param` can be sparse",
                "declare a `Vector` with a variable for each entry that is not zero".into(),
            ),
            Role::Var(
                Type { entries: Entries::Complex, .. } | Type { form: Form::Rotation(_), .. },
                Some((_, extent)),
            ) => (
                *extent,
                "this shape cannot be restricted to a set",
                "restrict a real `Vector`, and tie the two with `==`".into(),
            ),
            _ => return Ok(()),
        };
        self.diagnostics.fail(extent, problem, fix)
    }

    pub(super) fn shape(&mut self, written: &Type) -> Result<Shape> {
        let shape = match &written.form {
            Form::Scalar => Shape::scalar(),
            Form::Index(limit) => self.size(limit).map(|_| Shape::scalar())?,
            Form::Rotation(written) => {
                let side = self.size(written)?;
                if side.as_constant().is_some_and(|side| !(2..=3).contains(&side)) {
                    let fix = "for an orthogonal matrix of any side, declare a `Matrix` and require `q.T * q == identity(n)`";
                    return self.diagnostics.fail(
                        written.extent,
                        "a `Rotation` has a side of 2 or 3",
                        fix,
                    );
                }
                Shape::new(&side, &side)
            }
            Form::Vector(len) => Shape::column(&self.size(len)?),
            Form::Symmetric(side) => self.size(side).map(|side| Shape::new(&side, &side))?,
            Form::Matrix(rows, cols) => {
                let (rows, cols) = (self.size(rows), self.size(cols));
                Shape { rows: rows?, cols: cols? }
            }
        };
        if shape.is_too_large_to_fix() && written.entries != Entries::Sparse {
            let (entries, most) = (shape.entries(), Shape::MOST_FIXED_ENTRIES);
            let problem = format!("{entries} entries of fixed size would not fit on the stack");
            let fix = format!("use a `dim` for anything with more than {most} entries");
            return self.diagnostics.fail(written.extent, problem, fix);
        }
        Ok(shape)
    }

    pub(super) fn size(&mut self, written: &Expr) -> Result<Size> {
        let size = self.integer(written)?;
        if size.mentions(&|atom| matches!(atom, Atom::Lookup(..))) {
            return self.diagnostics.fail(
                written.extent,
                "a size cannot depend on an `Index`",
                "give it a `dim` of its own",
            );
        }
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
