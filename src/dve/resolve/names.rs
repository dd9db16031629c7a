//! The declared names, for the model's own expressions and for formulas about it.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Resolved;
use super::value::enumeration_of;
use crate::dve::model::{ChannelId, EnumId, LocationId, Model, ProcessId, TableId, VariableId};
use crate::dve::syntax::tree::Macro;
use crate::dve::syntax::{self, other_languages};
use crate::dve::text::Problem;

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Variable(VariableId),
    Constant(i32, Option<EnumId>),
    Table(TableId),
    Channel(ChannelId),
    Enumeration(EnumId),
    Process(ProcessId),
    Location(LocationId),
}

impl Symbol {
    pub fn is_value(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Constant(..) | Self::Table(_))
    }

    pub fn dimensions(self, model: &Model) -> &[usize] {
        match self {
            Self::Variable(id) => &model[id].dimensions,
            Self::Table(id) => &model[id].dimensions,
            _ => &[],
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Variable(_) => "variable",
            Self::Constant(..) | Self::Table(_) => "constant",
            Self::Channel(_) => "channel",
            Self::Enumeration(_) => "type",
            Self::Process(_) => "process",
            Self::Location(_) => "location",
        }
    }
}

/// One name space for the globals, and one for each process. Macros and templates have their own,
/// since a `(` follows their names.
#[derive(Default)]
pub struct Names<'n> {
    symbols: FxHashMap<(Option<ProcessId>, &'n str), Symbol>,
    macros: FxHashMap<&'n str, Rc<Macro<'n>>>,
    /// Those of each template, by their names.
    pub(super) instances: FxHashMap<&'n str, IndexMap<String, ProcessId>>,
}

impl<'n> Names<'n> {
    /// The names of a finished model.
    pub fn of(model: &'n Model) -> Self {
        let Self { mut symbols, mut macros, mut instances } = Self::default();
        let mut add = |owner, name: &'n String, symbol| symbols.insert((owner, &**name), symbol);
        for (id, enumeration) in model.enumerations.iter().enumerate() {
            add(None, &enumeration.name, Symbol::Enumeration(EnumId(id)));
            for (value, name) in (0..).zip(&enumeration.values) {
                add(None, name, Symbol::Constant(value, Some(EnumId(id))));
            }
        }
        for (id, variable) in model.variables.iter().enumerate() {
            add(variable.owner, &variable.name, Symbol::Variable(VariableId(id)));
        }
        for constant in &model.constants {
            let symbol = Symbol::Constant(constant.value, enumeration_of(constant.ty));
            add(constant.owner, &constant.name, symbol);
        }
        for (id, table) in model.tables.iter().enumerate() {
            add(table.owner, &table.name, Symbol::Table(TableId(id)));
        }
        for (id, channel) in model.channels.iter().enumerate() {
            add(channel.owner, &channel.name, Symbol::Channel(ChannelId(id)));
        }
        for process in model.process_ids() {
            let name = &model[process].name;
            match model[process].template() {
                Some(template) => {
                    instances.entry(template).or_default().insert(name.clone(), process);
                }
                None => _ = add(None, name, Symbol::Process(process)),
            }
            for (id, location) in model[process].locations.iter().enumerate() {
                add(Some(process), &location.name, Symbol::Location(LocationId(id)));
            }
        }
        for written in &model.macros {
            let text = &written.source.text()[written.span.clone()];
            let definition = syntax::macro_definition(text).expect("it was read with the model");
            macros.insert(definition.name, definition.into());
        }
        Self { symbols, macros, instances }
    }

    pub(super) fn declare(
        &mut self,
        owner: Option<ProcessId>,
        name: &'n str,
        symbol: Symbol,
    ) -> Resolved<'n, ()> {
        match self.symbols.entry((owner, name)) {
            Entry::Occupied(first) => {
                Err(Problem::new(name, format!("`{name}` is declared twice"))
                    .label(format!("again, as a {}", symbol.noun()))
                    .also(first.key().1, format!("first, as a {}", first.get().noun())))
            }
            Entry::Vacant(vacancy) => {
                vacancy.insert(symbol);
                Ok(())
            }
        }
    }

    pub(super) fn declare_macro(&mut self, definition: Macro<'n>) -> Resolved<'n, ()> {
        let name = definition.name;
        self.macros.insert(name, definition.into()).map_or(Ok(()), |first| {
            Err(Problem::twice(name, first.name, format!("two macros are called `{name}`")))
        })
    }

    pub(super) fn get(&self, owner: Option<ProcessId>, name: &str) -> Option<Symbol> {
        self.symbols.get(&(owner, name)).copied()
    }

    /// Whether `name` is a global variable or constant.
    pub fn is_global_value(&self, name: &str) -> bool {
        self.get(None, name).is_some_and(Symbol::is_value)
    }

    pub fn is_macro(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    /// Whether `name` is a template that has an instance.
    pub fn is_template(&self, name: &str) -> bool {
        self.instances.contains_key(name)
    }

    pub fn macro_names(&self) -> impl Iterator<Item = &'n str> {
        self.macros.keys().copied()
    }

    pub(super) fn find_macro(&self, name: &'n str) -> Resolved<'n, Rc<Macro<'n>>> {
        self.macros.get(name).cloned().ok_or_else(|| {
            let problem = Problem::new(name, format!("cannot find the macro `{name}`"));
            match other_languages::function(name) {
                _ if self.is_template(name) => problem.help(format!(
                    "for an instance, name a location or a variable: `{name}(...).a`, `{name}(...)->x`"
                )),
                Some(advice) => problem.help(advice),
                None => {
                    let templates = self.instances.keys().copied();
                    problem.suggest(name, self.macro_names().chain(templates).chain(["len"]))
                }
            }
        })
    }

    pub(super) fn process<'a>(&self, name: &'a str) -> Resolved<'a, ProcessId> {
        match self.get(None, name) {
            Some(Symbol::Process(id)) => return Ok(id),
            Some(Symbol::Enumeration(_)) => {
                return Err(Problem::new(name, format!("`{name}` is a type, not a process"))
                    .help(format!("the names of an enumeration stand alone, with no `{name}.`")));
            }
            _ => {}
        }
        Err(match self.instances.get(name).and_then(IndexMap::first) {
            Some((first, _)) => {
                Problem::new(name, format!("`{name}` is a template, not a process"))
                    .help(format!("name one of its instances, as in `{first}`"))
            }
            None => self.missing(name, "process", &[None], |it| matches!(it, Symbol::Process(_))),
        })
    }

    pub(super) fn enumeration<'a>(&self, name: &'a str) -> Resolved<'a, EnumId> {
        match self.get(None, name) {
            Some(Symbol::Enumeration(id)) => Ok(id),
            _ => {
                Err(self.missing(name, "type", &[None], |it| matches!(it, Symbol::Enumeration(_))))
            }
        }
    }

    pub(super) fn location<'a>(&self, of: ProcessId, name: &'a str) -> Resolved<'a, LocationId> {
        let is_location = |symbol| matches!(symbol, Symbol::Location(_));
        match self.get(Some(of), name) {
            Some(Symbol::Location(id)) => Ok(id),
            _ => Err(self.missing(name, "location", &[Some(of)], is_location)),
        }
    }

    /// Says that the name spaces of `owners` have no `noun` of this name.
    pub(super) fn missing<'a>(
        &self,
        name: &'a str,
        noun: &str,
        owners: &[Option<ProcessId>],
        fits: impl Fn(Symbol) -> bool,
    ) -> Problem<'a> {
        let message = match owners.iter().find_map(|&owner| self.get(owner, name)) {
            Some(other) => format!("`{name}` is a {}, not a {noun}", other.noun()),
            None => format!("cannot find the {noun} `{name}`"),
        };
        let visible = self.symbols.iter().filter(|((owner, _), _)| owners.contains(owner));
        let candidates = visible.filter(|(_, symbol)| fits(**symbol)).map(|((_, name), _)| *name);
        Problem::new(name, message).suggest(name, candidates)
    }
}
