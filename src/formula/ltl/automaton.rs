//! The result of the translation: a Büchi automaton in the shape of a property process.

use super::components::Components;
use super::graph::{Graph, is_accepting};
use super::guards::{Cube, Guard, Guards};
use super::limits::{CUBES, Limited, TooLarge};
use crate::formula::Ctl;

/// Accepts a run of the system if it can follow it through accepting states again and again.
///
/// Every state is reachable and can accept some run, except that an automaton which accepts
/// nothing is one state with no transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    /// What each bit of a [`Cube`] stands for: a state predicate. After a translation these are
    /// atoms and `deadlock`, in the order in which the formula first names them.
    pub propositions: Vec<Ctl>,
    /// The first is the initial state.
    pub states: Vec<State>,
    pub strength: Strength,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// Only a state on a cycle accepts.
    pub accepting: bool,
    /// At most one to each target, in their order.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub target: usize,
    /// One of these must hold in the system's state *before* its step. There is at least one.
    pub guard: Vec<Cube>,
}

/// How much of a search the product with an automaton needs (Bloem, Ravi and Somenzi).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// An accepting state has one transition, an unconditional loop: reaching it is enough.
    Terminal,
    /// A cycle accepts in all its states or in none: any cycle of accepting states is enough.
    Weak,
    General,
}

impl Transition {
    /// Whether it can be taken where just the propositions in `letter` hold.
    pub fn admits(&self, letter: u64) -> bool {
        self.guard.iter().any(|cube| cube.admits(letter))
    }

    pub fn is_unconditional(&self) -> bool {
        self.guard.iter().any(|cube| cube.required_true | cube.required_false == 0)
    }
}

impl Automaton {
    /// The textbook refuter of `trigger ==> goal`, as the peers get it. It idles for as long as it
    /// likes, accepts on `trigger and not goal`, and can go on accepting only on `not goal`.
    pub fn refuting_leads_to(trigger: &Ctl, goal: &Ctl) -> Self {
        let waits = Ctl::Not(Box::new(goal.clone()));
        let to = |target, required_true| Transition {
            target,
            guard: vec![Cube { required_true, required_false: 0 }],
        };
        let states = vec![
            State { accepting: false, transitions: vec![to(0, 0), to(1, 0b01)] },
            State { accepting: true, transitions: vec![to(1, 0b10)] },
        ];
        let propositions = vec![Ctl::And(vec![waits.clone(), trigger.clone()]), waits];
        Self { propositions, states, strength: Strength::Weak }
    }

    /// Whether it may stay in its first state for ever, and so follows every run.
    pub fn idles(&self) -> bool {
        self.states[0].transitions.iter().any(|it| it.target == 0 && it.is_unconditional())
    }

    pub(super) fn new(graph: &Graph, propositions: Vec<Ctl>, guards: &mut Guards) -> Limited<Self> {
        let (mut states, mut cubes) = (Vec::new(), 0);
        for edges in graph {
            let mut transitions = Vec::new();
            for edge in edges {
                let guard = guards.cubes(edge.guard)?;
                cubes += guard.len();
                if cubes > CUBES {
                    return Err(TooLarge::Cubes);
                }
                transitions.push(Transition { target: edge.target, guard });
            }
            transitions.sort_by_key(|transition| transition.target);
            states.push(State { accepting: is_accepting(edges), transitions });
        }
        Ok(Self { propositions, states, strength: strength(graph) })
    }
}

pub fn strength(graph: &Graph) -> Strength {
    let accepts = |state: &usize| is_accepting(&graph[*state]);
    let of_component = |members: &Vec<usize>| match (&members[..], &graph[members[0]][..]) {
        _ if !members.iter().any(accepts) => Strength::Terminal,
        ([_], [edge]) if edge.guard == Guard::TRUE => Strength::Terminal,
        _ if members.iter().all(accepts) => Strength::Weak,
        _ => Strength::General,
    };
    Components::new(graph).members.iter().map(of_component).fold(Strength::Terminal, Strength::max)
}
