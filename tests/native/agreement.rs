//! Successors, faults and atoms are the interpreter's, under any guess.

use dvecheck::internals::dve::{Atom, Interpreted, Model, ModelSpace};
use dvecheck::internals::native::Native;
use dvecheck::internals::space::StateSpace;
use proptest::prelude::*;

use crate::random_model::{Kinds, random_model};
use crate::{parse, reachable, seeded, sorted_edges, steps_from};

/// The built-in atoms, and the model's own guards and values.
fn atoms_of(model: &Model) -> Vec<Atom> {
    let expressions = model.transitions.iter().flat_map(|transition| {
        transition.guard.iter().chain(transition.effects.iter().map(|effect| &effect.value))
    });
    let expressions = expressions.step_by(3).take(6).cloned().map(Atom::Expr);
    [Atom::Accepting, Atom::AssertionFails].into_iter().chain(expressions).collect()
}

/// Compares the two in a valuation. Returns false if, and only if, a successor does not fit.
fn agree_at(native: &Native, oracle: &Interpreted, atoms: usize, valuation: &[i32]) -> bool {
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
    let (actual, expected) = (steps_from(native, &state), steps_from(oracle, &reference));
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
    expected.len() == all
}

/// Compares the two on the first states, widening as a search would. Returns how often it did.
pub fn agree(model: &Model, states: usize, narrow: impl Fn(Native) -> Native) -> usize {
    let atoms = atoms_of(model);
    let oracle = Interpreted::new(model, &atoms);
    let mut native = narrow(Native::without_guess(model, &atoms).unwrap());
    let valuations = reachable(model, states);
    for restarts in 0..=2 {
        let mut valuations = valuations.iter();
        let Some(stuck) = valuations.find(|at| !agree_at(&native, &oracle, atoms.len(), at)) else {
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
        let native = Native::without_guess(&model, &atoms).unwrap().squeezed(spare).unwrap();
        let oracle = Interpreted::new(&model, &atoms);
        let mut random = fastrand::Rng::with_seed(seed);
        let slots = model.variables.iter().flat_map(|variable| variable.slots.clone().take(4));
        let slots: Vec<_> = slots.chain(model.processes.iter().map(|process| process.slot)).collect();
        let mut valuation = model.initial.clone();
        for _ in 0..150 {
            let mut other = valuation.clone();
            other[slots[random.usize(..slots.len())]] = random.i32(-1..5);
            if native.encode(&other).is_some() {
                valuation = other;
                agree_at(&native, &oracle, atoms.len(), &valuation);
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
