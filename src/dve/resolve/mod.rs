//! From the syntax tree to a checked model.
//!
//! A transition may name a process that is declared further down, so every declaration is entered
//! before any transition is read. Templates, ranges and macros are expanded here, and not in the
//! text: a body is resolved again for each copy, with other values in the [`Environment`].

mod behaviour;
mod context;
mod declarations;
mod effects;
mod environment;
mod expressions;
mod initial;
mod instances;
pub mod lints;
mod messages;
mod names;
mod scope;
mod value;

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::context::Context;
pub use self::environment::{Environment, Size};
pub use self::expressions::{Resolve, Resolver, check_arguments};
use self::instances::Instance;
pub use self::names::Names;
pub use self::scope::Scope;
pub use self::value::{Value, known};
use super::limits::EXPANDED_MODEL_BYTES;
use super::model::{ChannelId, DeclaredKind, DeclaredProperty, MacroText, Model};
use super::syntax::tree::{File, Process, Property};
use super::text::{Diagnostic, Problem, Source, Warnings};

pub type Resolved<'a, T> = Result<T, Problem<'a>>;

struct Builder<'a> {
    source: &'a Source,
    /// The word `sync` in the last line.
    synchronous: Option<&'a str>,
    model: Model,
    names: Names<'a>,
    environment: Environment<'a>,
    table_elements: usize,
    /// The first use of each untyped channel, and the number of values that it passes.
    first_uses: FxHashMap<ChannelId, (&'a str, usize)>,
}

/// The model and its warnings. A declared property process that is `chosen` takes the place of the
/// property that the last line names.
pub(super) fn model<'a>(
    mut file: File<'a>,
    source: &'a Source,
    chosen: Option<&str>,
) -> Resolved<'a, (Model, Vec<Diagnostic>)> {
    let mut builder = Builder {
        source,
        synchronous: file.synchronous,
        model: Model { synchronous: file.synchronous.is_some(), ..Model::default() },
        names: Names::default(),
        environment: Environment::new(Warnings::new(source), EXPANDED_MODEL_BYTES),
        table_elements: 0,
        first_uses: FxHashMap::default(),
    };
    for definition in file.macros.drain(..) {
        let span = source.span_of(definition.text);
        builder.model.macros.push(MacroText { source: source.clone(), span });
        builder.names.declare_macro(definition)?;
    }
    for enumeration in &file.enumerations {
        builder.declare_enumeration(enumeration)?;
    }
    for declaration in &file.globals {
        builder.declare(declaration, None)?;
    }
    builder.processes(&file, chosen)?;
    Ok((builder.model, builder.environment.warnings.finish()))
}

impl<'a> Builder<'a> {
    /// Adds the system and the property process that is in force. The others are only parsed.
    fn processes(&mut self, file: &File<'a>, chosen: Option<&str>) -> Resolved<'a, ()> {
        let declared = self.declare_properties(&file.properties)?;
        let mut instances = self.instances(file)?;
        let mut wanted = chosen.or(file.property);
        let names_declared =
            self.model.properties.iter().any(|it| Some(&*it.name) == file.property);
        if chosen.is_some() && !names_declared {
            // A plain process that the last line names is no part of the system either.
            instances.retain(|instance| Some(&*instance.name) != file.property);
        }
        if let Some(process) = declared.into_iter().find(|it| Some(it.name) == wanted) {
            instances.push(Instance::plain(process));
        } else if let Some(formula) =
            self.model.properties.iter().position(|it| Some(&*it.name) == wanted)
        {
            (self.model.named_formula, wanted) = (Some(formula), None);
        }
        for instance in &instances {
            self.within(instance, |builder| builder.declare_process(instance))?;
        }
        if let Some(name) = wanted {
            let written = file.property.filter(|_| chosen.is_none());
            let declared = self.model.properties.iter().map(|each| &*each.name);
            let found = self.names.process(name).map_err(|_| {
                Problem::new(
                    written.unwrap_or(file.system),
                    format!("cannot find the property `{name}`"),
                )
                .suggest(name, declared.chain(instances.iter().map(|each| &*each.name)))
            });
            self.model.property = Some(found?);
        }
        for (id, instance) in self.model.process_ids().zip(&instances) {
            self.within(instance, |builder| builder.define_process(id, instance.process))?;
        }
        Ok(())
    }

    /// Lists them in the model, and gives those that are processes.
    fn declare_properties<'t>(
        &mut self,
        properties: &'t [Property<'a>],
    ) -> Resolved<'a, Vec<&'t Process<'a>>> {
        let (mut processes, mut names) = (Vec::new(), FxHashSet::default());
        for property in properties {
            let (name, kind) = match property {
                Property::Process(process) => {
                    processes.push(&**process);
                    (process.name, DeclaredKind::Process)
                }
                Property::Ltl { name, formula } => {
                    (*name, DeclaredKind::Ltl(self.source.span_of(formula)))
                }
            };
            if let Some(first) = names.replace(name) {
                return Err(Problem::twice(
                    name,
                    first,
                    format!("two properties are called `{name}`"),
                ));
            }
            let span = self.source.span_of(name);
            self.model.properties.push(DeclaredProperty { name: name.to_owned(), span, kind });
        }
        Ok(processes)
    }
}

impl<'a> Resolve<'a> for Builder<'a> {
    type Extension = Infallible;

    fn resolver(&mut self) -> Resolver<'a, '_> {
        let scope = Scope { model: &self.model, names: &self.names };
        Resolver { scope, environment: &mut self.environment }
    }
}
