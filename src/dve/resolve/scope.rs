//! What a name means where it is used, and what to say if it means nothing.

use super::Resolved;
use super::context::Context;
use super::names::{Names, Symbol};
use crate::dve::model::{ChannelId, Expr, Model, ProcessId};
use crate::dve::syntax::other_languages;
use crate::dve::text::Problem;

#[derive(Clone, Copy)]
pub struct Scope<'a, 's> {
    pub model: &'s Model,
    pub names: &'s Names<'a>,
}

/// The name spaces in which a name is looked up, in their order.
pub type Owners = [Option<ProcessId>; 2];

/// The name of the instance of `template` that has these keys.
pub(super) fn instance_name(template: &str, keys: impl Iterator<Item = i32>) -> String {
    format!("{template}({})", keys.map(|key| key.to_string()).collect::<Vec<_>>().join(","))
}

impl<'a> Scope<'a, '_> {
    /// The instance of `template` with these keys, which is written as `text`.
    pub(super) fn instance(
        &self,
        template: &'a str,
        keys: &[i32],
        text: &'a str,
        context: Context,
    ) -> Resolved<'a, ProcessId> {
        let Some(instances) = self.names.instances.get(template) else {
            let problem =
                Problem::new(template, format!("cannot find an instance of `{template}`"));
            return Err(match self.names.process(template) {
                Ok(_) => problem.help(format!("`{template}` is a plain process, and has no keys")),
                Err(_) => problem
                    .suggest(template, self.names.instances.keys().copied())
                    .help(other_languages::TEMPLATE),
            });
        };
        let name = instance_name(template, keys.iter().copied());
        if let Some(&id) = instances.get(&name) {
            return Ok(id);
        }
        let (first, last) = (instances[0], instances[instances.len() - 1]);
        let (example, last) = (&self.model[first].name, &self.model[last].name);
        let problem = Problem::new(text, format!("there is no instance `{name}`"));
        if example.split(['(', ',', ')']).filter(|part| !part.is_empty()).count() != keys.len() + 1
        {
            let advice = format!("the `key` parameters alone name an instance, as in `{example}`");
            return Err(problem.help(advice));
        }
        // What is never evaluated only needs the names that every instance has.
        context.is_skipped.then_some(first).ok_or_else(|| {
            problem.help(format!("the first is `{example}`, and the last is `{last}`"))
        })
    }

    /// `P.a`, where the process is written as `text`.
    pub(super) fn at(&self, id: ProcessId, text: &str, location: &'a str) -> Resolved<'a, Expr> {
        match self.names.location(id, location) {
            Ok(location) => Ok(Expr::At(id, location)),
            Err(problem) if self.names.get(Some(id), location).is_some() => {
                Err(problem.help(format!("to read it, write `{text}->{location}`")))
            }
            Err(problem) if let Some(target) = self.target_of(id, location) => {
                Err(problem.label("this is the label of a transition").help(format!(
                    "a condition sees only states: ask for the location that it leads to, \
                     `{text}.{target}`, or for a variable that it sets"
                )))
            }
            Err(problem) => Err(problem.label(format!("not in process `{}`", self.model[id].name))),
        }
    }

    /// Where the first transition of `process` with this label leads, among those read so far.
    fn target_of(&self, process: ProcessId, label: &str) -> Option<&str> {
        let model = self.model;
        let mut own = model.transitions.iter().filter(|it| it.process == process);
        let labelled = own.find(|it| it.action.is_some_and(|id| model[id].label == label))?;
        Some(&model[process].locations[labelled.target.0].name)
    }

    pub(super) fn channel(&self, owners: Owners, name: &'a str) -> Resolved<'a, ChannelId> {
        let channel_of = |&owner: &_| match self.names.get(owner, name) {
            Some(Symbol::Channel(id)) => Some(id),
            _ => None,
        };
        owners.iter().find_map(channel_of).ok_or_else(|| {
            let is_channel = |symbol| matches!(symbol, Symbol::Channel(_));
            let problem = self.names.missing(name, "channel", &owners, is_channel);
            match self.model.channels.iter().position(|channel| channel.name == name) {
                Some(id) => {
                    problem.help(format!("there is `{}`", self.model.channel_name(ChannelId(id))))
                }
                None => problem,
            }
        })
    }

    /// `len(q)`, of the channel that is called `name`.
    pub(super) fn length(&self, id: ChannelId, name: &'a str) -> Resolved<'a, Expr> {
        if self.model[id].buffer.is_none() {
            let message = format!("`{name}` is a rendezvous, so it has no length");
            return Err(Problem::new(name, message).help(format!(
                "only a queue holds messages, as in `channel {{byte}} {name}[2];`"
            )));
        }
        Ok(Expr::Length(id))
    }

    /// A variable or a constant.
    pub(super) fn value(&self, owners: Owners, name: &str) -> Option<Symbol> {
        owners.iter().find_map(|&owner| self.names.get(owner, name).filter(|it| it.is_value()))
    }

    pub(super) fn no_value_called(&self, name: &'a str, owners: Owners) -> Problem<'a> {
        let problem = self.names.missing(name, "variable", &owners, Symbol::is_value);
        match self.spelling(owners, name).or(other_languages::undeclared(name).map(String::from)) {
            Some(advice) => problem.help(advice),
            None => problem.suggest(name, self.names.macro_names()),
        }
    }

    /// How to use something of this name that is no value among the names of `owners`.
    fn spelling(&self, owners: Owners, name: &'a str) -> Option<String> {
        if let Ok(definition) = self.names.find_macro(name) {
            let parameters = definition.parameters.join(", ");
            return Some(format!("a macro needs its parentheses, as in `{name}({parameters})`"));
        }
        let processes = self.model.process_ids().map(Some);
        owners.into_iter().chain(processes).find_map(|owner| {
            let process = owner.map_or("", |id| &self.model[id].name);
            Some(match self.names.get(owner, name)? {
                Symbol::Process(id) => {
                    let first = &self.model[id].locations.first()?.name;
                    format!("to ask where it is, name a location, as in `{name}.{first}`")
                }
                Symbol::Location(_) => format!("for the location, write `{process}.{name}`"),
                Symbol::Channel(id) if self.model[id].buffer.is_some() => {
                    format!(
                        "for the number of messages in it, write `len({})`",
                        self.model.channel_name(id)
                    )
                }
                Symbol::Enumeration(id) => {
                    format!("name one of its values, such as `{}`", self.model[id].values[0])
                }
                Symbol::Channel(_) => return None,
                _ => format!("process `{process}` has one: write `{process}->{name}` to read it"),
            })
        })
    }
}
