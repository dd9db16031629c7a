//! The evaluator that confirms counterexamples.

use std::cell::Cell;

use fastrand::Rng;

use crate::oracle::Lasso;
use crate::random::{self, EVERY_OPERATOR};
use crate::text::ltl;

#[test]
fn a_lasso_is_judged_as_the_definitions_say() {
    let rng = &mut Rng::with_seed(5);
    for case in 0..5000 {
        let (formula, lasso) = (random::formula(rng, EVERY_OPERATOR, case % 8), random::lasso(rng));
        let holds =
            formula.holds_on(lasso.letters.len(), lasso.loop_start, |p, at| lasso.ctl(p, at));
        assert_eq!(holds, lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
    }
}

#[test]
fn no_continuation_saves_a_refuted_prefix() {
    let (rng, mut refuted) = (&mut Rng::with_seed(6), 0);
    for case in 0..5000 {
        let (formula, lasso) = (random::formula(rng, EVERY_OPERATOR, case % 8), random::lasso(rng));
        if formula.is_refuted_by_prefix(rng.usize(..=lasso.letters.len()), |p, at| lasso.ctl(p, at))
        {
            assert!(!lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
            refuted += 1;
        }
    }
    assert!(refuted > 500, "only {refuted} were refuted");
}

#[test]
fn a_prefix_refutes_once_it_shows_the_violation() {
    // The letters are {a}, {a}, {b}, {}.
    let run = Lasso { letters: vec![1, 1, 2, 0], loop_start: 0 };
    for (text, shortest) in [
        ("b", Some(1)),
        ("X b", Some(2)),
        ("G a", Some(3)),
        ("a U c", Some(3)),
        ("!(a U b)", Some(3)),
        ("G (b > X a)", Some(4)),
        ("F a = G a", Some(3)),
        ("F c", None),
        ("G F c", None),
        ("!G !c", None),
    ] {
        let refutes = |&len: &usize| ltl(text).is_refuted_by_prefix(len, |p, at| run.ctl(p, at));
        assert_eq!((0..=4).find(refutes), shortest, "{text}");
    }
}

#[test]
fn a_long_lasso_is_read_once_for_each_predicate() {
    let (len, reads) = (200_000, Cell::new(0));
    assert!(ltl("G (a > F b)").holds_on(len, 7, |_, at| {
        reads.set(reads.get() + 1);
        at == 7
    }));
    assert_eq!(reads.get(), 2 * len);
}
