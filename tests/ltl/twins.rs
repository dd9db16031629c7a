//! The formulas that need no automaton.

use dvecheck::internals::formula::Quantifier::{All, Exists};
use dvecheck::internals::formula::{Ctl, recognise};
use fastrand::Rng;

use crate::random;
use crate::text::{ltl, repeat};

const A: Ctl = Ctl::Atom(0);
const B: Ctl = Ctl::Atom(1);

fn not(formula: Ctl) -> Ctl {
    Ctl::Not(formula.into())
}

#[test]
fn a_twin_is_in_the_fragment_and_means_the_same() {
    let (rng, mut twins) = (&mut Rng::with_seed(7), 0);
    for case in 0..6000 {
        let formula = random::formula(rng, "!!!&||=FFGGUWR", case % 6);
        let Some(twin) = formula.twin() else { continue };
        assert!(recognise(&twin).is_some(), "{formula:?} gave {twin:?}");
        for lasso in (0..8).map(|_| random::lasso(rng)) {
            assert_eq!(lasso.ctl(&twin, 0), lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
        }
        twins += 1;
    }
    assert!(twins > 2000, "only {twins} had a twin");
}

#[test]
fn every_spelling_finds_the_same_twin() {
    let always = |p: Ctl| Ctl::Always(All, p.into());
    let eventually = |p: Ctl| Ctl::Eventually(All, p.into());
    let never = |through: Ctl, target: Ctl| not(Ctl::Until(Exists, through.into(), target.into()));
    for (twin, spellings) in [
        (always(A), &["G a", "!F !a", "G G a", "0 R a", "a W 0", "!(1 U !a)"][..]),
        (always(Ctl::And(vec![A, B])), &["G (a & b)", "G a & G b", "!(F !a | F !b)"]),
        (eventually(A), &["F a", "!G !a", "1 U a", "F (b U a)"]),
        (Ctl::Until(All, A.into(), B.into()), &["a U b", "!(!a R !b)"]),
        (always(eventually(A)), &["G F a", "!F G !a", "F G F a", "G !G !a"]),
        (never(not(A), not(B)), &["a R b", "!(!a U !b)"]),
        (never(not(B), Ctl::And(vec![not(B), not(A)])), &["a W b", "(a U b) | G a"]),
    ] {
        for text in spellings {
            assert_eq!(ltl(text).twin().as_ref(), Some(&twin), "{text}");
        }
    }
}

#[test]
fn a_response_is_leads_to() {
    for text in ["G (a > F b)", "G (F b | !a)", "!F (a & G !b)", "G (G !b > !a)"] {
        assert_eq!(ltl(text).twin().unwrap().as_leads_to(), Some((A, &B)), "{text}");
    }
}

#[test]
fn what_the_fragment_cannot_say_has_no_twin() {
    for text in ["F G a", "G a | G b", "F a & F b", "G F a > G F b", "X a", "G (a U b)", "a > F b"]
    {
        assert_eq!(ltl(text).twin(), None, "{text}");
    }
}

#[test]
fn nested_equivalences_are_not_spelt_out() {
    assert_eq!(ltl(&repeat("p#", "=", 60)).twin(), None);
}
