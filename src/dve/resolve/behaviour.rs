//! The marks on locations, the assertions and the transitions of a process.

use super::expressions::{Context, Reach};
use super::lints::Role;
use super::{Builder, Resolved};
use crate::dve::model::{
    Assertion, Assignment, ChannelId, Communication, Effect, Location, LocationId, ProcessId,
    Target, Transition, TransitionId,
};
use crate::dve::syntax;
use crate::dve::syntax::tree::{self, Message};
use crate::dve::text::Problem;

impl<'a> Builder<'a, '_> {
    pub(super) fn define_process(
        &mut self,
        id: ProcessId,
        process: &tree::Process<'a>,
    ) -> Resolved<'a, ()> {
        self.commit(id, &process.committed)?;
        for name in &process.accepting {
            self.location(id, name)?.accepting = true;
        }
        for (name, term) in &process.assertions {
            let context = Context { process: Some(id), reach: Reach::Everything };
            let condition = self.whole(term, Role::Condition, context)?;
            let span = self.source.span_of(term.text);
            self.location(id, name)?.assertions.push(Assertion { condition, span });
        }
        let mut previous = None;
        for text in &process.transitions {
            let written = &syntax::transition(text)?;
            let source = match written.source {
                Some(name) => self.names.location(id, name)?,
                None => previous.ok_or_else(|| {
                    Problem::new(&written.text[..2], "the first transition has no source")
                        .help("only a later one may leave it out, to start where the previous did")
                })?,
            };
            previous = Some(source);
            let transition = self.transition(id, source, written)?;
            let outgoing = &mut self.model.processes[id.0].locations[source.0].outgoing;
            outgoing.push(TransitionId(self.model.transitions.len()));
            self.model.transitions.push(transition);
        }
        Ok(())
    }

    fn location(&mut self, process: ProcessId, name: &'a str) -> Resolved<'a, &mut Location> {
        let location = self.names.location(process, name)?;
        Ok(&mut self.model.processes[process.0].locations[location.0])
    }

    fn commit(&mut self, process: ProcessId, names: &[&'a str]) -> Resolved<'a, ()> {
        let Some(first) = names.first() else { return Ok(()) };
        if self.model.property == Some(process) {
            return Err(Problem::new(first, "the property process cannot have a `commit` line")
                .help("it moves with every step of the system"));
        }
        if self.model.synchronous {
            let problem = Problem::new(first, "`commit` has no effect in a synchronous system");
            self.warnings.add(problem.help("every process moves in every step"));
        }
        for name in names {
            self.location(process, name)?.committed = !self.model.synchronous;
        }
        Ok(())
    }

    fn transition(
        &mut self,
        process: ProcessId,
        source: LocationId,
        written: &tree::Transition<'a>,
    ) -> Resolved<'a, Transition> {
        let target = self.names.location(process, written.target)?;
        let mut context = Context { process: Some(process), reach: Reach::Everything };
        let condition = |guard| self.whole(guard, Role::Condition, context);
        let guard = written.guard.as_ref().map(condition).transpose()?;
        let sync = written.sync.as_ref().map(|sync| self.sync(sync, context)).transpose()?;
        if self.model.property == Some(process) {
            context.reach = Reach::OwnProcess;
        }
        let mut effects = Vec::with_capacity(written.effects.len());
        for (target, value) in &written.effects {
            let target = self.place(target, context)?;
            let value = self.whole(value, self.model[target.variable].ty.into(), context)?;
            effects.push(Effect::Assign(Assignment { target, value }));
        }
        let span = self.source.span_of(written.text);
        Ok(Transition {
            process,
            source,
            target,
            guard,
            sync,
            effects,
            action: None,
            selected: Vec::new(),
            span,
        })
    }

    fn sync(
        &mut self,
        written: &tree::Communication<'a>,
        context: Context,
    ) -> Resolved<'a, Communication> {
        if self.model.property == context.process {
            return Err(Problem::new(written.channel, "the property process cannot `sync`")
                .help("it only watches the system, through its guards"));
        }
        let channel = self.names.channel(written.channel)?;
        Ok(match &written.message {
            Message::Send(values) => {
                self.check_count(channel, written.channel, values.len())?;
                let values = values.iter().map(|value| self.whole(value, Role::Number, context));
                Communication::Send { channel, values: values.collect::<Result<_, _>>()? }
            }
            Message::Receive(targets) => {
                self.check_count(channel, written.channel, targets.len())?;
                let targets =
                    targets.iter().map(|target| self.place(target, context).map(Target::Place));
                Communication::Receive { channel, targets: targets.collect::<Result<_, _>>()? }
            }
        })
    }

    /// Checks that `count` values may pass over the channel, which is used at `name`.
    fn check_count(&mut self, channel: ChannelId, name: &'a str, count: usize) -> Resolved<'a, ()> {
        let refusal = |wanted| {
            let (wanted, count) = (values(wanted), values(count));
            Problem::new(name, format!("the channel `{name}` passes {wanted}, but here {count}"))
        };
        match &self.model[channel].types {
            Some(types) if count == 0 || count == types.len() => Ok(()),
            Some(types) => {
                Err(refusal(types.len()).help("give one for each of its types, or none"))
            }
            None => match *self.first_uses.entry(channel).or_insert((name, count)) {
                (_, wanted) if wanted == count => Ok(()),
                (first, wanted) => Err(refusal(wanted)
                    .also(first, format!("first used with {}", values(wanted)))
                    .help("every use of an untyped channel passes the same number of values")),
            },
        }
    }
}

fn values(count: usize) -> String {
    match count {
        0 => "no value".to_owned(),
        1 => "1 value".to_owned(),
        _ => format!("{count} values"),
    }
}
