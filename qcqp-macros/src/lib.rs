//! The `qcqp!` modelling language. Depend on the `qcqp` crate, which documents and exports it.
//!
//! Tokens are parsed into `syntax`, checked into `checked`, and expanded into calls to the builder.

mod check;
mod checked;
mod diagnostic;
mod expand;
mod parse;
mod size;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use diagnostic::Diagnostics;

// The documentation is on the re-export, where its examples can be compiled.
#[allow(missing_docs)]
#[proc_macro]
pub fn qcqp(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    translate(input.into()).into()
}

fn translate(input: TokenStream) -> TokenStream {
    let (mut output, mut stray) = (TokenStream::new(), Diagnostics::default());
    for (model, mut diagnostics) in parse::models(input, &mut stray) {
        let checked = check::model(&model, &mut diagnostics);
        output.extend(diagnostics.to_errors());
        output.extend(expand::model(&model, checked.as_ref().ok(), &diagnostics));
    }
    output.extend(stray.to_errors());
    output
}
