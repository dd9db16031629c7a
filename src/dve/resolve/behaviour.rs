//! The marks on locations, the assertions, the transitions and the fairness of a process.

use indexmap::IndexMap;

use super::context::{Context, Reach};
use super::environment::Binding;
use super::expressions::Resolve;
use super::lints::Role;
use super::value::Value;
use super::{Builder, Resolved};
use crate::dve::model::{
    Action, ActionId, Assertion, BinaryOp, Location, LocationId, ProcessId, Selected, Transition,
    TransitionId,
};
use crate::dve::syntax;
use crate::dve::syntax::terms::Term;
use crate::dve::syntax::tree::{self, Fair};
use crate::dve::text::Problem;
use crate::space::Fairness;

/// The actions of one process, by their labels.
type Actions<'a> = IndexMap<&'a str, ActionId>;

impl<'a> Builder<'a> {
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
            let condition = self.whole(term, Role::Condition, Context::of(Some(id)))?.expr;
            let span = self.source.span_of(term.text);
            self.location(id, name)?.assertions.push(Assertion { condition, span });
        }
        let (mut previous, mut actions) = (None, Actions::new());
        for text in &process.transitions {
            let written = &syntax::transition(text)?;
            let source = match written.source {
                Some(name) => self.names.location(id, name)?,
                None => previous.ok_or_else(|| {
                    Problem::new(written.arrow, "the first transition has no source")
                        .help("only a later one may leave it out, to start where the previous did")
                })?,
            };
            previous = Some(source);
            let action = written.label.map(|label| self.action(id, label, &mut actions));
            self.transitions(id, source, action, written)?;
        }
        process.fair.iter().try_for_each(|fair| self.fair(id, fair, &actions))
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
            self.environment.warnings.add(problem.help("every process moves in every step"));
        }
        for name in names {
            self.location(process, name)?.committed = !self.model.synchronous;
        }
        Ok(())
    }

    fn action(
        &mut self,
        process: ProcessId,
        label: &'a str,
        actions: &mut Actions<'a>,
    ) -> ActionId {
        *actions.entry(label).or_insert_with(|| {
            let label = label.to_owned();
            self.model.actions.push(Action { process, label, fairness: None });
            ActionId(self.model.actions.len() - 1)
        })
    }

    fn fair(&mut self, process: ProcessId, fair: &Fair<'a>, actions: &Actions) -> Resolved<'a, ()> {
        if self.model.property == Some(process) {
            return Err(Problem::new(
                fair.keyword,
                "the property process cannot have a `fair` line",
            )
            .help("it moves with every step of the system"));
        }
        // Strong fairness implies weak, so of the two it is the one that counts.
        let demand = |so_far: &mut Option<Fairness>| {
            *so_far = so_far.filter(|&it| it == Fairness::Strong).or(Some(fair.fairness));
        };
        if fair.labels.is_empty() {
            demand(&mut self.model.processes[process.0].fairness);
        }
        for label in &fair.labels {
            let action = actions.get(label).ok_or_else(|| {
                Problem::new(
                    label,
                    format!("no transition of this process has the label `{label}`"),
                )
                .suggest(label, actions.keys().copied())
                .help(format!("a label stands before its transition: `{label}: a -> b {{}}`"))
            })?;
            demand(&mut self.model.actions[action.0].fairness);
        }
        Ok(())
    }

    /// Adds a transition for each choice of the values that `written` selects.
    fn transitions(
        &mut self,
        process: ProcessId,
        source: LocationId,
        action: Option<ActionId>,
        written: &tree::Transition<'a>,
    ) -> Resolved<'a, ()> {
        let target = self.names.location(process, written.target)?;
        let (outer, context) = (self.environment.bound.len(), Context::of(Some(process)));
        self.for_each(&written.select, written.text, context, &mut |builder, context| {
            let selected = builder.environment.bound[outer..].iter().filter_map(selected).collect();
            let guard = builder.guard(&written.guards, context)?;
            let mut context = context.skipped_if(guard.as_ref().is_some_and(is_never_true));
            let sync = written.sync.as_ref().map(|sync| builder.sync(sync, context)).transpose()?;
            if builder.model.property == Some(process) {
                context.reach = Reach::OwnProcess;
            }
            let effects = builder.effects(&written.effects, context)?;
            let (guard, span) = (guard.map(|it| it.expr), builder.source.span_of(written.text));
            let id = TransitionId(builder.model.transitions.len());
            builder.model.processes[process.0].locations[source.0].outgoing.push(id);
            builder.model.transitions.push(Transition {
                process,
                source,
                target,
                guard,
                sync,
                effects,
                action,
                selected,
                span,
            });
            Ok(())
        })
    }

    /// Each of a list of guards passes when it is not 0, and a later one is read only then.
    fn guard(&mut self, terms: &[Term<'a>], context: Context) -> Resolved<'a, Option<Value>> {
        terms.iter().try_fold(None, |earlier: Option<Value>, term| {
            let context = context.skipped_if(earlier.as_ref().is_some_and(is_never_true));
            let next = self.whole(term, Role::Condition, context)?;
            Ok(Some(match earlier {
                Some(earlier) => earlier.then(BinaryOp::And, next.truth()),
                None => next,
            }))
        })
    }
}

fn is_never_true(guard: &Value) -> bool {
    guard.known == Some(0)
}

fn selected(Binding { name, value, .. }: &Binding) -> Option<Selected> {
    Some(Selected { name: (*name).to_owned(), value: value.known?, enumeration: value.enumeration })
}
