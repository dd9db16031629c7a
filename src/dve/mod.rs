//! The DVE language: from text to a checked model, and the interpreter that defines its meaning.
//!
//! [`text`] decodes files and words the messages about them, [`syntax`] builds a tree of names,
//! and [`resolve`] turns that into a [`Model`]. Formulas reuse a part of each. Before them,
//! [`instantiate`] rewrites a file for its [`macros`] and parameters.

#![forbid(unsafe_code)]

mod advice;
mod arithmetic;
mod fault;
mod guard_index;
mod interpreted;
pub mod interpreter;
pub mod limits;
pub mod macros;
pub mod model;
mod naming;
mod parameters;
mod patterns;
mod queries;
pub(crate) mod resolve;
pub(crate) mod syntax;
pub(crate) mod text;
mod traversal;
mod unused;

pub use interpreted::{Interpreted, ModelSpace};
pub use macros::Parameter;
pub use model::{Atom, Model};
pub use parameters::{expand_properties, instantiate};
pub use patterns::SplitChannels;
pub use text::{Diagnostic, Source};
pub use unused::unused;

/// Reads a model that has no macros of m4 left. The warnings come second.
pub fn parse(source: &Source) -> Result<(Model, Vec<Diagnostic>), Diagnostic> {
    read(source, None)
}

/// The same model with another property process in force: the declared one of this `name`.
pub fn parse_with_property(
    source: &Source,
    name: &str,
) -> Result<(Model, Vec<Diagnostic>), Diagnostic> {
    read(source, Some(name))
}

fn read(source: &Source, property: Option<&str>) -> Result<(Model, Vec<Diagnostic>), Diagnostic> {
    syntax::file(source.text())
        .and_then(|file| resolve::model(file, source, property))
        .map_err(|problem| advice::on_kind_of_file(source, problem).into_error(source))
}
