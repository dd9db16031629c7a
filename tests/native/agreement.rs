//! Successors, faults and atoms are the interpreter's, under any guess.

use std::collections::BTreeSet;

use dvecheck::internals::dve::model::{
    BinaryOp, Expr, LocationId, Transition, TransitionId, UnaryOp,
};
use dvecheck::internals::dve::{Atom, Interpreted, Model, ModelSpace, interpreter};
use dvecheck::internals::native::Native;
use dvecheck::internals::space::{StateSpace, Steps, fired};
use proptest::prelude::*;

use crate::random_model::{Kinds, random_model};
use crate::{MONITOR, parse, reachable, seeded, sorted_edges, steps_from};

/// The built-in atoms, and the model's own guards and values.
fn atoms_of(model: &Model) -> Vec<Atom> {
    let expressions = model.transitions.iter().flat_map(Transition::expressions);
    let expressions = expressions.step_by(3).take(6).cloned().map(Atom::Expr);
    [Atom::Accepting, Atom::AssertionFails].into_iter().chain(expressions).collect()
}

/// Compares atoms that are asked for together with the same ones asked for alone.
fn truths_agree(space: &dyn StateSpace, atoms: usize, state: &[u64]) {
    for word in 0..atoms.div_ceil(64) {
        let bits = 0..(atoms - 64 * word).min(64);
        let those = |value| -> u64 {
            let bits = bits.clone().filter(|bit| space.holds(64 * word + bit, state) == value);
            bits.map(|bit| 1 << bit).sum()
        };
        let (holds, undefined) = (those(Some(true)), those(None));
        let all = u64::MAX >> (64 - bits.len());
        for wanted in [all, all & fastrand::Rng::with_seed(state[0]).u64(..), all & !(all >> 1)] {
            let truths = space.truths(word, wanted, state);
            assert_eq!(truths.holds & wanted, holds & wanted);
            assert_eq!(truths.undefined & wanted, undefined & wanted);
        }
    }
}

/// Checks that `steps` tells just those transitions of the system that fire in a sound step.
fn names_what_fires(model: &Model, valuation: &[i32], steps: &Steps) {
    let is_of_system = |id: &TransitionId| Some(model[*id].process) != model.property;
    let successors = interpreter::successors(model, valuation);
    let expected = successors.filter(|step| step.outcome.is_ok()).flat_map(|step| step.fired);
    let actual = fired(steps).into_iter().map(|id| TransitionId(id as usize));
    assert!(actual.len() <= 2 * steps.iter().count() + model.transitions.len());
    assert_eq!(
        actual.filter(is_of_system).collect::<BTreeSet<_>>(),
        expected.filter(is_of_system).collect(),
        "transitions from {valuation:?}"
    );
}

/// Compares the two in a valuation. Returns false if, and only if, a successor does not fit.
fn agree_at(
    model: &Model,
    native: &Native,
    oracle: &Interpreted,
    atoms: usize,
    valuation: &[i32],
) -> bool {
    let state = native.encode(valuation).expect("the state was reached, so it fits");
    let reference = oracle.encode(valuation).unwrap();
    assert_eq!(native.decode(&state), valuation);
    for atom in 0..atoms {
        assert_eq!(
            native.holds(atom, &state),
            oracle.holds(atom, &reference),
            "atom {atom} in {valuation:?}"
        );
    }
    truths_agree(native, atoms, &state);
    truths_agree(oracle, atoms, &reference);
    let (actual, expected) = (steps_from(native, &state), steps_from(oracle, &reference));
    names_what_fires(model, valuation, &expected);
    assert_eq!(actual.faults(), expected.faults(), "faults from {valuation:?}");
    for (_, next) in actual.iter() {
        assert_eq!(native.encode(&native.decode(next)).as_deref(), Some(next), "stray bits");
    }
    let mut expected = sorted_edges(oracle, &expected);
    let all = expected.len();
    expected.retain(|(_, next)| native.encode(next).is_some());
    assert_eq!(sorted_edges(native, &actual), expected, "steps from {valuation:?}");
    // The buffer shows this flag only to the crate, and in its debugging form.
    assert_eq!(format!("{actual:?}").contains("too_narrow: true"), expected.len() < all);
    if expected.len() == all {
        names_what_fires(model, valuation, &actual);
    }
    expected.len() == all
}

/// Compares the two on the first states, widening as a search would. Returns how often it did.
pub fn agree(model: &Model, states: usize, narrow: impl Fn(Native) -> Native) -> usize {
    agree_on(model, states, |atoms| narrow(Native::without_guess(model, atoms, &MONITOR).unwrap()))
}

fn agree_on(model: &Model, states: usize, compile: impl Fn(&[Atom]) -> Native<'static>) -> usize {
    let atoms = atoms_of(model);
    let oracle = Interpreted::new(model, &atoms, &MONITOR);
    let mut native = compile(&atoms);
    let valuations = reachable(model, states);
    for restarts in 0..=2 {
        let mut valuations = valuations.iter();
        let Some(stuck) = valuations.find(|at| !agree_at(model, &native, &oracle, atoms.len(), at))
        else {
            return restarts;
        };
        native = native.widen(&native.encode(stuck).unwrap()).unwrap();
    }
    panic!("the third attempt was too narrow");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn proven_ranges_give_the_interpreters_steps_and_never_restart(seed: u64) {
        let text = random_model(seed, Kinds::All);
        println!("{text}");
        prop_assert_eq!(agree(&parse(&text), 100, |native| native), 0);
    }

    /// The analysis promises something of every valuation within its ranges, reachable or not.
    #[test]
    fn any_valuation_that_fits_a_guess_has_the_interpreters_steps(seed: u64, spare in 0..3u32) {
        let text = random_model(seed, Kinds::All);
        println!("{text}");
        let model = parse(&text);
        let atoms = atoms_of(&model);
        let native = Native::without_guess(&model, &atoms, &MONITOR).unwrap().squeezed(spare).unwrap();
        let oracle = Interpreted::new(&model, &atoms, &MONITOR);
        let mut random = fastrand::Rng::with_seed(seed);
        let slots = model.variables.iter().flat_map(|variable| variable.slots.clone().take(4));
        let slots: Vec<_> = slots.chain(model.processes.iter().map(|process| process.slot)).collect();
        let mut valuation = model.initial.clone();
        for _ in 0..150 {
            let mut other = valuation.clone();
            other[slots[random.usize(..slots.len())]] = random.i32(-1..5);
            if native.encode(&other).is_some() {
                valuation = other;
                agree_at(&model, &native, &oracle, atoms.len(), &valuation);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_guess_that_is_too_narrow_is_reported_and_widened(seed: u64, spare in 0..2u32) {
        let text = random_model(seed, Kinds::All);
        println!("{text}");
        agree(&parse(&text), 100, |native| native.squeezed(spare).unwrap());
    }

    #[test]
    fn a_model_that_is_cut_into_small_parts_keeps_its_steps(seed: u64, size in 4..16usize, spare in 0..4u32) {
        let text = random_model(seed, Kinds::All);
        println!("{text}");
        let model = parse(&text);
        let restarts = agree_on(&model, 100, |atoms| {
            let native = Native::in_parts(&model, atoms, size, &MONITOR).unwrap();
            if spare < 2 { native.squeezed(spare).unwrap() } else { native }
        });
        prop_assert!(spare < 2 || restarts == 0);
    }
}

fn restarts(text: &str) -> usize {
    agree(&parse(text), 1000, |native| native.squeezed(0).unwrap())
}

#[test]
fn a_counter_that_outgrows_its_guess_restarts_the_search() {
    let text =
        "byte x; process P { state s; init s; trans s -> s { effect x = x + 1; }; } system async;";
    assert_eq!(restarts(text), 1);
}

#[test]
fn on_a_busy_channel_a_sender_sees_what_the_receiver_stored() {
    let each = |step: fn(usize) -> String| (0..8).map(step).collect::<Vec<_>>().join(", ");
    let senders =
        each(|k| format!("s -> s {{ guard x == {}; sync c!{k}; effect y = 12 / x; }}", k % 3));
    let receivers = each(|k| format!("s -> s {{ guard y != {k}; sync c?x; }}"));
    let text = format!(
        "byte x, y; channel c;
         process P {{ state s; init s; trans {senders}, {receivers}; }}
         process Q {{ state s; init s; trans {receivers}; }}
         system async;"
    );
    assert_eq!(agree(&parse(&text), 100, |native| native), 0);
}

#[test]
fn atoms_of_several_words_are_evaluated_together() {
    let process = |name| {
        format!(
            "process {name} {{ state a, b, c; init a;
             trans a -> b {{ effect x = (x + 1) % 4; }}, b -> c {{}}, c -> a {{}}; }}"
        )
    };
    let model = parse(&format!("byte x; {} system async;", ["P", "Q"].map(process).concat()));
    let processes: Vec<_> = model.process_ids().collect();
    let at =
        |process: usize, location: usize| Expr::At(processes[process], LocationId(location % 3));
    let atom = |k: usize| {
        let both = at(0, k).then(BinaryOp::And, at(1, k / 3));
        Atom::Expr(match k % 5 {
            0 => both,
            1 | 2 => Expr::Unary(UnaryOp::Not, Box::new(both)),
            3 => Expr::Number(1).then(BinaryOp::Divide, at(1, k)),
            _ => (0..k).fold(at(0, k), |sum, j| sum.then(BinaryOp::BitXor, at(j % 2, j))),
        })
    };
    let atoms: Vec<_> = (0..129).map(atom).collect();
    let native = Native::without_guess(&model, &atoms, &MONITOR).unwrap();
    let oracle = Interpreted::new(&model, &atoms, &MONITOR);
    for valuation in reachable(&model, 100) {
        assert!(agree_at(&model, &native, &oracle, atoms.len(), &valuation));
    }
}

/// Seventy globals are contested, which is more than a sender can tell its receivers of.
#[test]
fn on_a_busy_channel_partners_that_assign_one_global_fault() {
    let each = |step: fn(usize) -> String| (0..70).map(step).collect::<Vec<_>>().join(", ");
    let globals = each(|k| format!("g{k}"));
    let senders = each(|k| format!("s -> s {{ sync c!; effect g{k} = 1; }}"));
    let receivers = each(|k| format!("s -> s {{ sync c?; effect g{k} = 2, g{} = 3; }}", k / 2));
    let text = format!(
        "byte {globals}; channel c;
         process P {{ state s; init s; trans {senders}; }}
         process Q {{ state s; init s; trans {receivers}; }}
         system async;"
    );
    assert_eq!(agree(&parse(&text), 1, |native| native), 0);
}

#[test]
fn on_a_busy_channel_a_later_value_sees_only_what_another_process_stored() {
    let process = |k: usize| {
        let first = if k == 0 { "g" } else { "x" };
        format!(
            "process P{k} {{ byte x, y; state s; init s; trans
             s -> s {{ sync c!{{{k} + 1, x}}; }}, s -> s {{ sync c!{{{k} + 2, g}}; }},
             s -> s {{ sync c?{{{first}, y}}; }}; }}"
        )
    };
    let processes: String = (0..6).map(process).collect();
    let text = format!("byte g; channel {{byte, byte}} c[0]; {processes} system async;");
    assert_eq!(agree(&parse(&text), 60, |native| native), 0);
}

#[test]
fn a_value_that_is_overwritten_need_not_fit() {
    let text = "byte i, a[2];
        process P { state s; init s; trans s -> s { effect a[i] = 200, a[i] = 0, i = 9, i = 0; },
                                           s -> s { guard a[0] == 7; effect i = 1; }; }
        system async;";
    assert_eq!(restarts(text), 0);
}

#[test]
fn a_step_that_faults_after_a_misfit_is_only_a_fault() {
    let text = "byte x, zero; channel c;
        process P { state s; init s; trans s -> s { sync c!200; effect zero = 1 / zero; }; }
        process Q { state s; init s; trans s -> s { sync c?x; }; }
        system async;";
    assert_eq!(restarts(text), 0);
}
