//! The automaton that accepts the runs on which a formula fails.

use std::borrow::Cow;

use crate::formula::ltl::{Automaton, Cube, State, Strength, Transition};
use crate::formula::{Ctl, FragmentQuestion, Liveness, Reachability, recognise};
use crate::logic::Meaning;

const TRUE: Ctl = Ctl::Constant(true);

const ONLY_LINEAR: &str = "a property process is written only for LTL, and for `A[] p`, `A<> p`, \
                           `A (p U q)`, `A[]<> p` and `p ==> q`";

pub fn of(meaning: &Meaning) -> Result<Cow<'_, Automaton>, String> {
    let formula = match meaning {
        Meaning::Linear(linear) => return Ok(Cow::Borrowed(&linear.refuter)),
        Meaning::Branching(formula) => formula,
    };
    let not = |formula: Ctl| Ctl::Not(formula.into());
    Ok(Cow::Owned(match recognise(formula) {
        Some((FragmentQuestion::Reachability(Reachability { through, target }), true)) => {
            waiting(through, false, Some(target))
        }
        Some((FragmentQuestion::Liveness(Liveness { trigger, hold, goal }), false)) => {
            match trigger {
                Some(trigger) => Automaton::refuting_leads_to(&trigger, &goal),
                None if hold == TRUE => waiting(not(goal), true, None),
                None => {
                    let without_goal = |rest| Ctl::And(vec![not(goal.clone()), rest]);
                    waiting(without_goal(hold.clone()), true, Some(without_goal(not(hold))))
                }
            }
        }
        Some(_) => return Err(format!("it asks for some run and not for all; {ONLY_LINEAR}")),
        None => return Err(format!("it is nested CTL; {ONLY_LINEAR}")),
    }))
}

/// Stays in its first state on `stays`, which accepts if `for_ever`. After `fails` it accepts all.
fn waiting(stays: Ctl, for_ever: bool, fails: Option<Ctl>) -> Automaton {
    let to = |target, required_true| Transition {
        target,
        guard: vec![Cube { required_true, required_false: 0 }],
    };
    let mut states = vec![State { accepting: for_ever, transitions: Vec::new() }];
    match stays {
        Ctl::Constant(false) => {}
        Ctl::Constant(true) => states[0].transitions.push(to(0, 0)),
        _ => states[0].transitions.push(to(0, 0b01)),
    }
    if fails.is_some() {
        states[0].transitions.push(to(1, 0b10));
        states.push(State { accepting: true, transitions: vec![to(1, 0)] });
    }
    let strength = if for_ever { Strength::Weak } else { Strength::Terminal };
    Automaton { propositions: [stays].into_iter().chain(fails).collect(), states, strength }
}
