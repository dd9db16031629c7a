//! From the syntax tree to a checked model.
//!
//! A transition may name a process that is declared further down, so every declaration is entered
//! before any transition is read.

mod behaviour;
mod declarations;
mod expressions;
pub mod lints;
mod names;

pub use names::{Names, Scope};
use rustc_hash::FxHashMap;

use super::model::{ChannelId, Model};
use super::syntax::tree::File;
use super::text::{Problem, Source, Warnings};

pub type Resolved<'a, T> = Result<T, Problem<'a>>;

struct Builder<'a, 'w> {
    source: &'a Source,
    /// The word `sync` in the last line.
    synchronous: Option<&'a str>,
    warnings: &'w mut Warnings<'a>,
    model: Model,
    names: Names<'a>,
    table_elements: usize,
    /// The first use of each untyped channel, and the number of values that it passes.
    first_uses: FxHashMap<ChannelId, (&'a str, usize)>,
}

pub(super) fn model<'a>(
    file: &File<'a>,
    source: &'a Source,
    warnings: &mut Warnings<'a>,
) -> Resolved<'a, Model> {
    let mut builder = Builder {
        source,
        synchronous: file.synchronous,
        warnings,
        model: Model { synchronous: file.synchronous.is_some(), ..Model::default() },
        names: Names::default(),
        table_elements: 0,
        first_uses: FxHashMap::default(),
    };
    for declaration in &file.globals {
        builder.declare(declaration, None)?;
    }
    for process in &file.processes {
        builder.declare_process(process)?;
    }
    builder.model.property = file.property.map(|name| builder.names.process(name)).transpose()?;
    for (id, process) in builder.model.process_ids().zip(&file.processes) {
        builder.define_process(id, process)?;
    }
    Ok(builder.model)
}
