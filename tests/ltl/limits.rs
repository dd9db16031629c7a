//! Formulas at and past the limits.

use dvecheck::internals::dve::limits::NESTING;
use dvecheck::internals::formula::ltl::{TooLarge, translate};

use crate::text::{ltl, repeat};

fn states(text: &str) -> Result<usize, TooLarge> {
    translate(&ltl(text)).map(|automaton| automaton.states.len())
}

#[test]
fn the_last_proposition_has_the_last_bit_and_one_more_is_refused() {
    let automaton = translate(&ltl(&format!("G {}", repeat("p#", "&", 64)))).unwrap();
    assert_eq!(automaton.states[0].transitions[0].guard[0].required_true, u64::MAX);
    assert_eq!(states(&repeat("p#", "&", 65)), Err(TooLarge::Propositions));
}

#[test]
fn a_refusal_names_its_limit() {
    assert_eq!(states(&format!("G (a > {}b)", "X".repeat(20))), Err(TooLarge::States));
    assert_eq!(states(&repeat("p#", "=", 40)), Err(TooLarge::Cubes));
    assert_eq!(states(&repeat("F p#", "&", 40)), Err(TooLarge::Work));
}

#[test]
fn an_automaton_too_large_to_reduce_is_still_given() {
    assert_eq!(states(&format!("G (a > {}b)", "X".repeat(11))), Ok(2048));
}

#[test]
fn the_deepest_formulas_fit_on_the_stack() {
    let nested = |level: &str, levels_each: usize| {
        let count = NESTING / levels_each;
        format!("{}c{}", level.repeat(count), ")".repeat(count))
    };
    for (text, expected) in [
        (nested("X(", 1), NESTING + 2),
        (nested("GF(", 2), 2),
        (nested("(a W ", 1), 2),
        (nested("(F a = ", 2), 2),
        (nested("(a & X", 2), NESTING / 2 + 2),
        (nested("G(a & ", 2), 1),
    ] {
        let formula = ltl(&text);
        assert!(formula.holds_on(2, 0, |_, _| true));
        assert_eq!(formula.twin().is_some(), text.starts_with("GF"), "{text}");
        assert_eq!(states(&text), Ok(expected), "{text}");
    }
}
