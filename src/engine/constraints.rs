//! Which runs count.

use std::fmt;

use crate::space::{Fairness, Step};

/// The number of a constraint, in the order in which they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub u32);

/// What a run must do in order to count: constraints on processes and actions, each weak or strong.
///
/// A step *serves* the constraints of its processes and of its transitions, the receiver's as well
/// as the sender's. A state *enables* those that its sound steps serve, so a deadlock enables none.
/// A run *neglects* a constraint if it stops serving it, although it enables it in every state from
/// then on (weak), or again and again (strong).
#[derive(Clone)]
pub struct Constraints {
    pub origin: Origin,
    strengths: Vec<Fairness>,
    by_process: Vec<Option<ConstraintId>>,
    by_transition: Vec<Option<ConstraintId>>,
}

/// What asks for some constraints, for the messages that refuse them.
#[derive(Clone, Debug)]
pub enum Origin {
    /// Only the user, and of every process.
    Asked(Fairness),
    /// The model, whose first declaration this quotes.
    Declared(String),
}

impl Constraints {
    /// None yet.
    pub fn new(origin: Origin) -> Self {
        Self { origin, strengths: Vec::new(), by_process: Vec::new(), by_transition: Vec::new() }
    }

    /// One for each process that a [`Step`] can name, with that process's number.
    pub fn of_all_processes(strength: Fairness) -> Self {
        let mut all = Self::new(Origin::Asked(strength));
        (0..=u16::MAX).for_each(|process| all.add_process(process, strength));
        all
    }

    /// Adds one that every step of a process serves. A process has at most one.
    pub fn add_process(&mut self, process: u16, strength: Fairness) {
        let id = self.add(strength);
        set(&mut self.by_process, process.into(), id);
    }

    /// Adds one that these transitions serve. A transition has at most one.
    pub fn add_action(&mut self, transitions: &[u32], strength: Fairness) {
        let id = self.add(strength);
        transitions.iter().for_each(|&it| set(&mut self.by_transition, it as usize, id));
    }

    fn add(&mut self, strength: Fairness) -> ConstraintId {
        self.strengths.push(strength);
        ConstraintId(self.strengths.len() as u32 - 1)
    }

    pub fn ids(&self) -> impl Iterator<Item = ConstraintId> + use<> {
        (0..self.strengths.len() as u32).map(ConstraintId)
    }

    #[inline]
    pub fn strength(&self, id: ConstraintId) -> Fairness {
        self.strengths[id.0 as usize]
    }

    /// Those that a step serves. For one side of a rendezvous, ask with that side's own step.
    #[inline]
    pub fn served_by(&self, step: Step) -> impl Iterator<Item = ConstraintId> + use<> {
        let get = |table: &[Option<ConstraintId>], at: usize| *table.get(at)?;
        let side = |process: u16, transition: u32| {
            [get(&self.by_process, process.into()), get(&self.by_transition, transition as usize)]
        };
        let [process, action] = side(step.process, step.transition);
        let is_alone = (step.partner, step.answer) == (step.process, step.transition);
        let [partner, answer] = if is_alone { [None; 2] } else { side(step.partner, step.answer) };
        [process, action, partner, answer].into_iter().flatten()
    }

    /// Those that a state with these steps enables, with repeats.
    #[inline]
    pub fn enabled_by(&self, steps: &[Step]) -> impl Iterator<Item = ConstraintId> {
        steps.iter().flat_map(|&step| self.served_by(step))
    }
}

fn set(table: &mut Vec<Option<ConstraintId>>, at: usize, id: ConstraintId) {
    table.resize(table.len().max(at + 1), None);
    table[at] = Some(id);
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Asked(strength) => write!(f, "{strength} fairness"),
            Self::Declared(line) => write!(f, "the declaration {line} (--fair none drops it)"),
        }
    }
}

/// The tables can be huge.
impl fmt::Debug for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Constraints").field("origin", &self.origin).finish_non_exhaustive()
    }
}
