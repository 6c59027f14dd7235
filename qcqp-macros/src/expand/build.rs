//! The method that checks a model's data and feeds the model to the builder.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::{Emitter, integer};
use super::items::Items;
use super::names::{handles, internal, origin, support, value};
use super::{constraint, for_all};
use crate::checked::{Dim, Measure, Model, Quantity, Side};
use crate::syntax::{Entries, Expr, Form, Sense, Set, text};

pub fn body(items: &Items, model: &Model) -> TokenStream {
    let (support, builder, loops) = (support(), internal("builder"), internal("loops"));
    let consts = items.written.consts.iter().map(|name| {
        let local = value(name);
        quote!(let #local = #support::Int::new(#name);)
    });
    let dims = model.dims.iter().map(dim);
    let params = model.params.iter().map(|quantity| param(quantity, &model.dims));
    let vars = model.vars.iter().map(var);
    let lets = model.lets.iter().map(|it| {
        let (name, bound) = (value(it.name), Emitter::block(|emitter| emitter.bound(it)));
        quote!(let #name = #bound;)
    });
    let promise = items.written.exact.then(|| quote!(#builder.promise_exact();));
    let objective = model.objective.as_ref().map(|(sense, node)| {
        let method = match sense {
            Sense::Minimize => quote!(minimize),
            Sense::Maximize => quote!(maximize),
        };
        let objective = Emitter::block(|emitter| emitter.expr(node));
        quote!(#builder.#method(#objective)?;)
    });
    let constraints = model.constraints.iter().map(constraint::statement);
    let (read_vars, read_duals) = (read_vars(items, model), read_duals(items, model));
    quote! {
        #(#consts)* #(#dims)* #(#params)*
        let mut #builder = ::qcqp::model::Builder::new();
        let mut #loops = #support::Loops::START;
        #promise #(#vars)* #(#lets)* #objective #(#constraints)*
        ::core::result::Result::Ok(#support::Built::new(#builder, #read_vars, #read_duals))
    }
}

fn dim(Dim { name, sources, .. }: &Dim) -> TokenStream {
    let (support, local, origin) = (support(), value(name), origin(name));
    if sources.is_empty() {
        return quote!(let #local = #support::Int::new(self.#name););
    }
    let side = |side| match side {
        Side::Rows => quote!(#support::rows),
        Side::Columns => quote!(#support::columns),
    };
    let sources = sources.iter().map(|&(param, measure)| {
        let name = text(param);
        match measure {
            Measure::Items => quote!((#name, ::core::option::Option::Some(self.#param.len()))),
            Measure::Side(which) => {
                let side = side(which);
                quote!((#name, ::core::option::Option::Some(#side(&self.#param))))
            }
            Measure::ItemSide(which) => {
                let side = side(which);
                quote!((#name, self.#param.first().map(#side)))
            }
        }
    });
    quote!(let (#local, #origin) = #support::dim(&[#(#sources),*]);)
}

fn param(Quantity { name, written, .. }: &Quantity, dims: &[Dim]) -> TokenStream {
    let (support, local, label) = (support(), value(name), text(name));
    let size = |size: &Expr| {
        let is_source = |dim: &&Dim| {
            !dim.sources.is_empty()
                && size.as_name().is_some_and(|name| text(name) == text(dim.name))
        };
        let origin = match dims.iter().find(is_source).map(|dim| origin(dim.name)) {
            Some(origin) => quote!(#origin),
            None => quote!(::core::option::Option::None),
        };
        let (value, written) = (integer(size), size.to_string());
        quote!(#support::Size { value: #value, written: #written, origin: #origin })
    };
    let [rows, cols] = written.form.sides().map(|side| side.map(size));
    let declared = match &written.form {
        Form::Index(limit) => {
            return match (size(limit), written.list.as_ref().map(size)) {
                (limit, Some(len)) => {
                    quote!(let #local = #support::indices(#label, &self.#name, #limit, #len)?;)
                }
                (limit, None) => quote!(let #local = #support::index(#label, self.#name, #limit)?;),
            };
        }
        Form::Scalar => quote!(#support::Declared::Scalar),
        Form::Vector(_) => quote!(#support::Declared::Vector(#rows)),
        Form::Matrix(..) | Form::Rotation(_) => quote!(#support::Declared::Matrix(#rows, #cols)),
        Form::Symmetric(_) => quote!(#support::Declared::Symmetric(#rows)),
    };
    match written.list.as_ref().map(size) {
        Some(len) => quote!(let #local = #support::params(#label, &self.#name, #declared, #len)?;),
        None => quote!(let #local = #support::param(#label, &self.#name, #declared)?;),
    }
}

pub fn var(Quantity { name, written, set, .. }: &Quantity) -> TokenStream {
    let (support, builder, local) = (support(), internal("builder"), value(name));
    let (label, item) = (internal("label"), internal("item"));
    let size = |size: &Expr| {
        let (value, written) = (integer(size), size.to_string());
        quote!(#value.size(#written)?)
    };
    let [rows, cols] = written.form.sides().map(|side| side.map(size));
    let mut declare = match written.form {
        Form::Symmetric(_) if written.entries == Entries::Complex => {
            quote!(#builder.hermitian(#label, #rows)?)
        }
        _ if written.entries == Entries::Complex => {
            let [rows, cols] = [rows, cols].map(|side| side.unwrap_or(quote!(1)));
            quote!(#builder.complex(#label, #rows, #cols)?)
        }
        Form::Rotation(_) => quote!(#builder.rotation(#label, #rows)?),
        Form::Scalar | Form::Index(_) => quote!(#builder.scalar(#label)?),
        Form::Vector(_) => quote!(#builder.vector(#label, #rows)?),
        Form::Matrix(..) => quote!(#builder.matrix(#label, #rows, #cols)?),
        Form::Symmetric(_) => quote!(#builder.symmetric(#label, #rows)?),
    };
    if let Some((set, _)) = set {
        let binary = |values| quote!(restrict(#label, &#item, ::qcqp::model::Binary::#values));
        let restrict = match set {
            Set::ZeroOne => binary(quote!(ZeroOne)),
            Set::PlusMinusOne => binary(quote!(PlusMinusOne)),
            Set::Integers => quote!(restrict_to_integers(#label, &#item)),
            Set::Listed(values) => quote!(restrict_to(#label, &#item, &[#(#values),*])),
        };
        declare = quote!({ let #item = #declare; #builder.#restrict?; #item });
    }
    let name = text(name);
    match written.list.as_ref().map(size) {
        Some(len) => quote! {
            let #local = #support::vars(#name, #len, |#label| ::core::result::Result::Ok(#declare))?;
        },
        None => quote!(let #local = { let #label = #name; #declare };),
    }
}

fn read_vars(items: &Items, model: &Model) -> TokenStream {
    let (point, vars) = (internal("point"), &items.vars);
    let fields = model.vars.iter().map(|Quantity { name, list, .. }| {
        let local = value(name);
        match list {
            Some(_) => quote!(#name: #point.values(#local.len())),
            None => quote!(#name: #point.value()),
        }
    });
    let kept: Vec<_> = model.robust().map(|(name, _)| handles(name)).collect();
    let worst_cases = model.robust().zip(&kept).map(|((name, rule), handles)| {
        let read = for_all::read(rule, &quote!(#handles), &point);
        quote!(#name: #read)
    });
    let fields = fields.chain(worst_cases);
    quote!({
        #(let #kept = ::core::clone::Clone::clone(&#kept);)*
        move |#point| #vars { #(#fields),* }
    })
}

/// The closure that hands the fields of `start` over.
pub fn write_start(vars: &[Quantity]) -> TokenStream {
    let point = internal("point");
    let writes = vars.iter().map(|Quantity { name, list, .. }| {
        let label = text(name);
        match list {
            Some(_) => quote!(#point.values(#label, &start.#name)?;),
            None => quote!(#point.value(#label, &start.#name)?;),
        }
    });
    quote!(|#point| {
        let _ = (start, &#point);
        #(#writes)*
        ::core::result::Result::Ok(())
    })
}

fn read_duals(items: &Items, model: &Model) -> TokenStream {
    let (numbers, duals) = (internal("duals"), &items.duals);
    let fields = model.constraints.iter().filter_map(|constraint| {
        let (name, rule) = (constraint.name?, constraint.rule.as_ref().ok()?);
        let handles = handles(name);
        let read = constraint::read(rule, &quote!(#handles), &numbers);
        Some(quote!(#name: #read))
    });
    quote!(move |#numbers| #duals { #(#fields),* })
}
