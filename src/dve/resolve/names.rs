//! What each name means, for the model's own expressions and for formulas about it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Resolved;
use crate::dve::model::{
    ChannelId, Expr, LocationId, Model, Place, ProcessId, TableId, VariableId,
};
use crate::dve::syntax::expressions::Reference;
use crate::dve::syntax::other_languages::{self, ARROW};
use crate::dve::text::{Problem, Warnings};

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Variable(VariableId),
    Constant(i32),
    Table(TableId),
    Channel(ChannelId),
    Process(ProcessId),
    Location(LocationId),
}

impl Symbol {
    fn is_value(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Constant(_) | Self::Table(_))
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Variable(_) => "variable",
            Self::Constant(_) | Self::Table(_) => "constant",
            Self::Channel(_) => "channel",
            Self::Process(_) => "process",
            Self::Location(_) => "location",
        }
    }
}

/// One name space for the globals, and one for each process.
#[derive(Default)]
pub struct Names<'n> {
    symbols: FxHashMap<(Option<ProcessId>, &'n str), Symbol>,
}

impl<'n> Names<'n> {
    /// The names of a finished model.
    pub fn of(model: &'n Model) -> Self {
        let mut symbols = FxHashMap::default();
        let mut add = |owner, name: &'n String, symbol| symbols.insert((owner, &**name), symbol);
        for (id, variable) in model.variables.iter().enumerate() {
            add(variable.owner, &variable.name, Symbol::Variable(VariableId(id)));
        }
        for constant in &model.constants {
            add(constant.owner, &constant.name, Symbol::Constant(constant.value));
        }
        for (id, table) in model.tables.iter().enumerate() {
            add(table.owner, &table.name, Symbol::Table(TableId(id)));
        }
        for (id, channel) in model.channels.iter().enumerate() {
            add(None, &channel.name, Symbol::Channel(ChannelId(id)));
        }
        for process in model.process_ids() {
            add(None, &model[process].name, Symbol::Process(process));
            for (id, location) in model[process].locations.iter().enumerate() {
                add(Some(process), &location.name, Symbol::Location(LocationId(id)));
            }
        }
        Self { symbols }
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

    fn get(&self, owner: Option<ProcessId>, name: &str) -> Option<Symbol> {
        self.symbols.get(&(owner, name)).copied()
    }

    /// Whether `name` is a global variable or constant.
    pub fn is_global_value(&self, name: &str) -> bool {
        self.get(None, name).is_some_and(Symbol::is_value)
    }

    pub(super) fn process<'a>(&self, name: &'a str) -> Resolved<'a, ProcessId> {
        match self.get(None, name) {
            Some(Symbol::Process(id)) => Ok(id),
            _ => Err(self.missing(name, "process", &[None], |s| matches!(s, Symbol::Process(_)))),
        }
    }

    pub(super) fn channel<'a>(&self, name: &'a str) -> Resolved<'a, ChannelId> {
        match self.get(None, name) {
            Some(Symbol::Channel(id)) => Ok(id),
            _ => Err(self.missing(name, "channel", &[None], |s| matches!(s, Symbol::Channel(_)))),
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
    fn missing<'a>(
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

/// The place from which names are looked up.
#[derive(Clone, Copy)]
pub struct Scope<'s> {
    pub model: &'s Model,
    pub names: &'s Names<'s>,
    /// The process whose variables hide the globals.
    pub process: Option<ProcessId>,
}

impl Scope<'_> {
    /// `P.a`.
    pub fn at<'a>(&self, process: &'a str, location: &'a str) -> Resolved<'a, Expr> {
        let id = self.names.process(process)?;
        match self.names.location(id, location) {
            Ok(location) => Ok(Expr::At(id, location)),
            Err(problem) if self.names.get(Some(id), location).is_some() => {
                Err(problem.help(format!("to read it, write `{process}->{location}`")))
            }
            Err(problem) => Err(problem.label(format!("not in process `{process}`"))),
        }
    }

    /// `len(q)`.
    pub fn length<'a>(&self, channel: &'a str) -> Resolved<'a, Expr> {
        let id = self.names.channel(channel)?;
        if self.model[id].buffer.is_none() {
            let message = format!("`{channel}` is a rendezvous, so it has no length");
            return Err(Problem::new(channel, message).help(format!(
                "only a queue holds messages, as in `channel {{byte}} {channel}[2];`"
            )));
        }
        Ok(Expr::Length(id))
    }

    /// The value of `reference`, whose index the caller has resolved.
    pub fn read<'a, X>(
        &self,
        reference: &Reference<'a, X>,
        index: Option<Expr>,
        warnings: &mut Warnings<'_>,
    ) -> Resolved<'a, Expr> {
        let name = reference.name;
        let symbol = self.value(reference)?;
        let is_array = match symbol {
            Symbol::Variable(variable) => !self.model[variable].dimensions.is_empty(),
            other => matches!(other, Symbol::Table(_)),
        };
        if index.is_some() && !is_array {
            return Err(Problem::new(name, format!("`{name}` is not an array, but has an index")));
        }
        if index.is_none() && is_array {
            warnings.add_once(
                Problem::new(name, format!("the array `{name}` has no index"))
                    .label("this means its first element")
                    .help(format!("write `{name}[0]` if that is what you mean")),
            );
        }
        Ok(match symbol {
            Symbol::Variable(variable) => {
                Expr::Read(Place { variable, indices: Vec::from_iter(index) })
            }
            Symbol::Table(table) => Expr::Lookup(table, vec![index.unwrap_or(Expr::Number(0))]),
            Symbol::Constant(value) => Expr::Number(value),
            _ => unreachable!("only values are looked up"),
        })
    }

    pub(super) fn value<'a, X>(&self, reference: &Reference<'a, X>) -> Resolved<'a, Symbol> {
        let name = reference.name;
        let owners = match reference.process {
            Some(process) => [Some(self.names.process(process).map_err(|p| p.help(ARROW))?); 2],
            None => [self.process, None],
        };
        let value_of = |&owner: &_| self.names.get(owner, name).filter(|symbol| symbol.is_value());
        owners.iter().find_map(value_of).ok_or_else(|| {
            let problem = self.names.missing(name, "variable", &owners, Symbol::is_value);
            match self
                .spelling(owners[0], name)
                .or(other_languages::undeclared(name).map(String::from))
            {
                Some(advice) => problem.help(advice),
                None => problem,
            }
        })
    }

    /// How to reach something of this name in a process: in `likely`, or else in the first.
    fn spelling(&self, likely: Option<ProcessId>, name: &str) -> Option<String> {
        if let Some(Symbol::Process(id)) = self.names.get(None, name) {
            let first = &self.model[id].locations.first()?.name;
            return Some(format!("to ask where it is, name a location, as in `{name}.{first}`"));
        }
        likely.into_iter().chain(self.model.process_ids()).find_map(|id| {
            let process = &self.model[id].name;
            Some(match self.names.get(Some(id), name)? {
                Symbol::Location(_) => format!("for the location, write `{process}.{name}`"),
                _ => format!("process `{process}` has one: write `{process}->{name}` to read it"),
            })
        })
    }
}
