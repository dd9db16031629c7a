//! The steps of a generated model, as the manual words them.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

/// The number of names in the enumeration `Kind`.
pub const KINDS: i32 = 3;

const BUFFER_MATCH: &str = "a pattern matches a buffer";
const BUFFER_MISMATCH: &str = "a pattern blocks a buffer";
const SENDER_MATCH: &str = "a pattern matches a sender";
const SENDER_MISMATCH: &str = "a pattern blocks a sender";
const CONFLICT: &str = "write conflict";
pub const EVENTS: [&str; 5] =
    [BUFFER_MATCH, BUFFER_MISMATCH, SENDER_MATCH, SENDER_MISMATCH, CONFLICT];

/// Every channel passes a `Kind` and a `byte`.
type Message = [i32; 2];

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// By names such as `m[0][1]` and `Node(0)->own`. A process's own name gives its location.
    pub values: BTreeMap<Rc<str>, i32>,
    pub buffers: BTreeMap<Rc<str>, Vec<Message>>,
}

impl State {
    /// An element that is out of bounds has no value.
    pub fn get(&self, name: &str) -> Option<i32> {
        self.values.get(name).copied()
    }

    /// Only `kind` is of the enumeration, and all else are bytes.
    pub fn with(mut self, name: &str, value: i32) -> Option<Self> {
        *self.values.get_mut(name)? = value;
        (0..if name == "kind" { KINDS } else { 256 }).contains(&value).then_some(self)
    }

    pub fn values_of(&self, variables: &[&str]) -> Vec<i32> {
        let elements = |variable| {
            self.values.iter().filter(move |(name, _)| name.split('[').next() == Some(variable))
        };
        variables.iter().flat_map(|&variable| elements(variable)).map(|(_, &value)| value).collect()
    }
}

/// What the names mean at one place in one instance.
#[derive(Clone, Default)]
pub struct Scope {
    pub process: String,
    pub constants: BTreeMap<&'static str, i32>,
    /// In the body of a macro: its argument, and the scope in which that was written.
    pub argument: Option<Rc<(Term<i32>, Scope)>>,
}

impl Scope {
    pub fn with(&self, name: &'static str, value: i32) -> Self {
        let mut inner = self.clone();
        inner.constants.insert(name, value);
        inner
    }
}

/// `None` is a fault.
type Meaning<T> = Rc<dyn Fn(&Scope, &State) -> Option<T>>;

/// A piece of a model's text, and its meaning.
#[derive(Clone)]
pub struct Term<T> {
    pub text: String,
    meaning: Meaning<T>,
}

impl<T> Term<T> {
    pub fn new(text: String, meaning: impl Fn(&Scope, &State) -> Option<T> + 'static) -> Self {
        Self { text, meaning: Rc::new(meaning) }
    }

    pub fn at(&self, scope: &Scope, state: &State) -> Option<T> {
        (self.meaning)(scope, state)
    }

    pub fn constant(&self, scope: &Scope) -> T {
        self.at(scope, &State::default()).expect("a constant")
    }
}

impl<T> std::fmt::Display for Term<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

/// The globals that an effect names on a left side.
pub type Assigned = Rc<dyn Fn(&Scope) -> Vec<&'static str>>;

pub struct Effect {
    pub run: Term<State>,
    pub assigned: Assigned,
}

pub enum Target {
    Place(Term<String>),
    Pattern(Term<i32>),
}

pub enum Communication {
    Send([Term<i32>; 2]),
    Receive([Target; 2]),
}

pub struct Transition {
    pub source: i32,
    pub target: i32,
    pub guards: Vec<Term<i32>>,
    /// With the name of the channel.
    pub sync: Option<(Term<String>, Communication)>,
    pub effect: Effect,
}

/// A transition of one instance, with the values that it selects.
pub struct Choice {
    pub transition: Rc<Transition>,
    pub scope: Scope,
}

impl Choice {
    fn guard(&self, state: &State) -> Option<bool> {
        for guard in &self.transition.guards {
            if guard.at(&self.scope, state)? == 0 {
                return Some(false);
            }
        }
        Some(true)
    }

    /// A guard that faults counts as passed.
    fn is_ready(&self, state: &State) -> bool {
        state.get(&self.scope.process) == Some(self.transition.source)
            && self.guard(state) != Some(false)
    }

    fn fire(&self, state: State) -> Option<State> {
        let moved = state.with(&self.scope.process, self.transition.target)?;
        self.transition.effect.run.at(&self.scope, &moved)
    }

    /// Whether the patterns match, if there are any.
    fn accepts(&self, targets: &[Target; 2], values: Message) -> Option<bool> {
        let matches = targets.iter().zip(values).filter_map(|(target, value)| match target {
            Target::Pattern(pattern) => Some(value == pattern.constant(&self.scope)),
            Target::Place(_) => None,
        });
        matches.reduce(|first, second| first && second)
    }

    fn conflicts_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| (it.transition.effect.assigned)(&it.scope));
        ours.iter().any(|global| theirs.contains(global))
    }
}

/// A channel wraps its `byte`, but not its `Kind`.
fn wrapped(field: usize, value: i32) -> i32 {
    if field == 0 { value } else { value & 255 }
}

fn passed(field: usize, value: i32) -> Option<i32> {
    (field == 1 || (0..KINDS).contains(&value)).then(|| wrapped(field, value))
}

pub struct System {
    pub initial: State,
    pub choices: Vec<Choice>,
    /// Those of the channels that have a buffer.
    pub capacity: usize,
}

impl System {
    /// Where each step leads. Adds those of the [`EVENTS`] that happen.
    pub fn successors(&self, state: &State, events: &mut HashSet<&str>) -> Vec<Option<State>> {
        let mut ends = Vec::new();
        let (mut senders, mut receivers) = (Vec::new(), Vec::new());
        for choice in self.choices.iter().filter(|choice| choice.is_ready(state)) {
            let Some((channel, communication)) = &choice.transition.sync else {
                ends.push(choice.guard(state).and_then(|_| choice.fire(state.clone())));
                continue;
            };
            let channel = channel.constant(&choice.scope);
            match (communication, state.buffers.get(&*channel)) {
                (Communication::Send(values), None) => senders.push((channel, choice, values)),
                (Communication::Receive(targets), None) => {
                    receivers.push((channel, choice, targets));
                }
                (Communication::Send(values), Some(buffer)) if buffer.len() < self.capacity => {
                    ends.push(append(state, &channel, choice, values));
                }
                (Communication::Receive(targets), Some(buffer)) if !buffer.is_empty() => {
                    let matches = choice.accepts(targets, buffer[0]);
                    events
                        .extend(matches.map(|it| if it { BUFFER_MATCH } else { BUFFER_MISMATCH }));
                    if matches != Some(false) {
                        ends.push(take(state, &channel, choice, targets));
                    }
                }
                _ => {}
            }
        }
        for (channel, sender, values) in senders {
            for (other, receiver, targets) in &receivers {
                if *other != channel || sender.scope.process == receiver.scope.process {
                    continue;
                }
                let offer =
                    |field: usize| wrapped(field, values[field].at(&sender.scope, state).unwrap());
                let matches = receiver.accepts(targets, [0, 1].map(offer));
                events.extend(matches.map(|it| if it { SENDER_MATCH } else { SENDER_MISMATCH }));
                if matches == Some(false) {
                    continue;
                }
                if sender.conflicts_with(receiver) {
                    events.insert(CONFLICT);
                    ends.push(None);
                } else {
                    ends.push(rendezvous(state, (sender, values), (receiver, targets)));
                }
            }
        }
        ends
    }
}

fn append(state: &State, channel: &str, sender: &Choice, values: &[Term<i32>; 2]) -> Option<State> {
    sender.guard(state)?;
    let mut next = sender.fire(state.clone())?;
    let [kind, byte] = [0, 1].map(|field| passed(field, values[field].at(&sender.scope, &next)?));
    next.buffers.get_mut(channel).unwrap().push([kind?, byte?]);
    Some(next)
}

fn take(state: &State, channel: &str, receiver: &Choice, targets: &[Target; 2]) -> Option<State> {
    receiver.guard(state)?;
    let mut next = receiver.fire(state.clone())?;
    let message = next.buffers.get_mut(channel).unwrap().remove(0);
    for (target, value) in targets.iter().zip(message) {
        if let Target::Place(place) = target {
            next = next.with(&place.at(&receiver.scope, state)?, value)?;
        }
    }
    Some(next)
}

fn rendezvous(
    state: &State,
    (sender, values): (&Choice, &[Term<i32>; 2]),
    (receiver, targets): (&Choice, &[Target; 2]),
) -> Option<State> {
    sender.guard(state).and(receiver.guard(state))?;
    let mut next = state.clone();
    for (field, (value, target)) in values.iter().zip(targets).enumerate() {
        if let Target::Place(place) = target {
            let value = passed(field, value.at(&sender.scope, &next)?)?;
            next = next.with(&place.at(&receiver.scope, state)?, value)?;
        }
    }
    sender.fire(receiver.fire(next)?)
}
