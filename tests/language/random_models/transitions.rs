//! Random transitions, with their communications and effects.

use std::rc::Rc;

use super::generator::{Generator, LOCATIONS};
use super::reference::{Communication, Effect, KINDS, Scope, Target, Term, Transition};

impl Generator {
    /// The first part has the whole text, and gives a scope for each choice of values.
    pub fn transition(&mut self, source: i32) -> (Term<Vec<Scope>>, Transition) {
        let outer = self.constants.len();
        let mut ranges = Vec::new();
        while ranges.len() < 2 && self.percent(30) {
            let (name, range) = self.range();
            if !self.constants[outer..].contains(&name) {
                self.constants.push(name);
                ranges.push(range);
            }
        }
        let count = self.random.choice([0, 0, 0, 1, 1, 2]).unwrap();
        let guards: Vec<_> = (0..count).map(|_| self.expression(2)).collect();
        let (sync_text, sync) = self.percent(55).then(|| self.sync()).unzip();
        let count = self.random.usize(..=2);
        let effect = self.effects(count, 2);
        self.constants.truncate(outer);

        let (label, target) =
            (if self.percent(30) { "act: " } else { "" }, self.random.i32(0..LOCATIONS));
        let parts = [
            ("select", list(&ranges)),
            ("guard", list(&guards)),
            ("sync", sync_text.unwrap_or_default()),
            ("effect", effect.run.text.clone()),
        ];
        let parts = parts.iter().filter(|(_, text)| !text.is_empty());
        let body: String = parts.map(|(word, text)| format!("{word} {text}; ")).collect();
        let text = format!("{label}s{source} -> s{target} {{ {body}}}\n");
        let selections = Term::new(text, move |scope, _| {
            Some(ranges.iter().fold(vec![scope.clone()], |scopes, range| {
                scopes.iter().flat_map(|scope| range.constant(scope)).collect()
            }))
        });
        (selections, Transition { source, target, guards, sync, effect })
    }

    fn sync(&mut self) -> (String, (Term<String>, Communication)) {
        let (is_inbox, is_send) = (self.random.bool(), self.random.bool());
        let is_own = !is_send && self.percent(80);
        let channel = self.channel(is_inbox, is_own);
        if is_send {
            // What a rendezvous offers has no index and cannot fault: the reference lacks those rules.
            let is_buffer = is_inbox == self.has_buffered_inboxes;
            let values = [self.small(0), self.small(is_buffer.into())];
            let text = format!("{channel}!{{{}}}", list(&values));
            return (text, (channel, Communication::Send(values)));
        }
        let targets = [(); 2].map(|()| match self.random.u8(..5) {
            0 => Target::Pattern(self.kind_name()),
            1 => Target::Pattern(self.constant_below(KINDS)),
            _ => Target::Place(self.place(0).0),
        });
        let [first, second] = targets.each_ref().map(|target| match target {
            Target::Pattern(pattern) => &pattern.text,
            Target::Place(place) => &place.text,
        });
        (format!("{channel}?{{{first}, {second}}}"), (channel, Communication::Receive(targets)))
    }

    fn effects(&mut self, count: usize, depth: u32) -> Effect {
        let effects = (0..count).map(|_| self.effect(depth));
        let (runs, assigned): (Vec<_>, Vec<_>) = effects.map(|it| (it.run, it.assigned)).unzip();
        Effect {
            run: Term::new(list(&runs), move |scope, state| {
                runs.iter().try_fold(state.clone(), |state, run| run.at(scope, &state))
            }),
            assigned: Rc::new(move |scope| assigned.iter().flat_map(|it| it(scope)).collect()),
        }
    }

    fn effect(&mut self, depth: u32) -> Effect {
        let count = self.random.usize(1..=2);
        match self.random.u8(..6) {
            0 if depth > 0 => self.branch(count, depth - 1),
            1 if depth > 0 => self.repetition(count, depth - 1),
            _ => {
                let ((place, global), value) = (self.place(0), self.small(depth));
                let run = Term::new(format!("{place} = {value}"), move |scope, state| {
                    state.clone().with(&place.at(scope, state)?, value.at(scope, state)?)
                });
                Effect { run, assigned: Rc::new(move |_| Vec::from_iter(global)) }
            }
        }
    }

    fn branch(&mut self, count: usize, depth: u32) -> Effect {
        let test = self.operation(0);
        let (then, otherwise) = (self.effects(count, depth), self.effects(2 - count, depth));
        let mut text = format!("if ({test}) {{ {} }}", then.run);
        if !otherwise.run.text.is_empty() {
            text += &format!(" else {{ {} }}", otherwise.run);
        }
        Effect {
            run: Term::new(text, move |scope, state| {
                if test.at(scope, state)? != 0 { &then.run } else { &otherwise.run }
                    .at(scope, state)
            }),
            assigned: Rc::new(move |scope| {
                [(then.assigned)(scope), (otherwise.assigned)(scope)].concat()
            }),
        }
    }

    fn repetition(&mut self, count: usize, depth: u32) -> Effect {
        let (name, range) = self.range();
        let body = self.with_bound(name, |this| this.effects(count, depth));
        let rounds = range.clone();
        Effect {
            run: Term::new(format!("for ({range}) {{ {} }}", body.run), move |scope, state| {
                let scopes = rounds.constant(scope);
                scopes.iter().try_fold(state.clone(), |state, inner| body.run.at(inner, &state))
            }),
            assigned: Rc::new(move |scope| {
                range.constant(scope).iter().flat_map(|inner| (body.assigned)(inner)).collect()
            }),
        }
    }
}

fn list<T>(terms: &[Term<T>]) -> String {
    terms.iter().map(|term| &*term.text).collect::<Vec<_>>().join(", ")
}
