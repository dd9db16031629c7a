//! What the automata accept, and how small they are.

use dvecheck::internals::formula::ltl::Strength::{General, Terminal, Weak};
use dvecheck::internals::formula::ltl::{Automaton, Cube, State, translate};
use dvecheck::internals::formula::{Ctl, Ltl};
use fastrand::Rng;

use crate::oracle::beyond;
use crate::random::{self, EVERY_OPERATOR};
use crate::text::{ltl, repeat};

fn automaton(text: &str) -> Automaton {
    translate(&ltl(text)).unwrap()
}

/// Translates the formula, and checks its language and all that the automaton claims of itself.
fn checked(formula: &Ltl, rng: &mut Rng) -> Automaton {
    let automaton = translate(formula).unwrap();
    for lasso in (0..16).map(|_| random::lasso(rng)) {
        let expected = lasso.satisfies(formula);
        assert_eq!(lasso.is_accepted_by(&automaton), expected, "{formula:?} on {lasso:?}");
    }
    let states = &automaton.states;
    let targets = |state: usize| states[state].transitions.iter().map(|t| t.target).collect();
    let reach: Vec<_> = (0..states.len()).map(|state| beyond(state, targets)).collect();
    let mut strength = Terminal;
    for (number, state) in states.iter().enumerate() {
        let is_empty = states.len() == 1 && state.transitions.is_empty();
        assert!(number == 0 || reach[0].contains(&number), "{formula:?}");
        assert!(is_empty || reach[number].iter().any(|&s| states[s].accepting), "{formula:?}");
        assert!(targets(number).is_sorted_by(|a, b| a < b), "{formula:?}");
        if state.accepting {
            assert!(reach[number].contains(&number), "{formula:?}");
            let mut component = reach[number].iter().filter(|&&s| reach[s].contains(&number));
            strength = strength.max(match &state.transitions[..] {
                [only] if only.target == number && only.guard == [Cube::default()] => Terminal,
                _ if component.all(|&other| states[other].accepting) => Weak,
                _ => General,
            });
        }
    }
    assert_eq!(automaton.strength, strength, "{formula:?}");
    automaton
}

fn is_deterministic(automaton: &Automaton) -> bool {
    let choices =
        |state: &State, letter| state.transitions.iter().filter(|t| t.admits(letter)).count();
    let mut letters = 0..1 << automaton.propositions.len();
    letters.all(|letter| automaton.states.iter().all(|state| choices(state, letter) <= 1))
}

#[test]
fn an_automaton_accepts_just_the_lassos_that_satisfy_its_formula() {
    let rng = &mut Rng::with_seed(1);
    for case in 0..1500 {
        checked(&random::formula(rng, EVERY_OPERATOR, case % 9), rng);
    }
}

#[test]
fn assumptions_of_fairness_keep_their_meaning() {
    let rng = &mut Rng::with_seed(2);
    for case in 0..300 {
        let mut parts = vec![random::formula(rng, EVERY_OPERATOR, case % 4)];
        for _ in 0..3 {
            let size = rng.usize(..3);
            let goal = random::formula(rng, "&XU", size);
            let recurs = Ltl::Always(Ltl::Eventually(goal.into()).into());
            let excuse = Ltl::Eventually(Ltl::Always(random::formula(rng, "", 0).into()).into());
            parts.push(if rng.u8(..4) == 0 { Ltl::Or(vec![excuse, recurs]) } else { recurs });
        }
        checked(&Ltl::And(parts), rng);
    }
}

#[test]
fn a_guarantee_has_a_terminal_automaton() {
    let rng = &mut Rng::with_seed(3);
    for case in 0..200 {
        let formula = random::formula(rng, "&|XFU", case % 7);
        assert_eq!(checked(&formula, rng).strength, Terminal, "{formula:?}");
    }
}

#[test]
fn obligations_and_persistence_have_weak_automata() {
    let rng = &mut Rng::with_seed(4);
    for case in 0..200 {
        let [p, q] = [(); 2].map(|()| Box::new(random::formula(rng, "&|XGWR", case % 4)));
        let formula = if rng.bool() { Ltl::Iff(p, q) } else { Ltl::Until(p, q) };
        assert!(checked(&formula, rng).strength <= Weak, "{formula:?}");
    }
}

#[test]
fn the_negations_of_usual_properties_have_small_automata() {
    for (property, states, strength, deterministic) in [
        ("G a", 2, Terminal, true),
        ("F a", 1, Weak, true),
        ("a U b", 2, Weak, true),
        ("(a U b) | G a", 2, Terminal, true),
        ("G (a > X b)", 3, Terminal, true),
        ("G a > G b", 2, Weak, true),
        ("(a U b) > (c W d)", 4, Terminal, true),
        ("G (a > (G !b | (c U b)))", 4, Terminal, true),
        ("!(a U b) & G (c > !(a U b))", 3, Terminal, true),
        ("G F a", 2, Weak, false),
        ("G (a > F b)", 2, Weak, false),
        ("G (a > F b) & G (c > F d)", 3, Weak, false),
        ("F G a", 2, General, true),
        ("F G a > G F b", 2, Weak, false),
        ("G F a > G F b", 3, General, false),
        ("(G F a & G F b) > G F c", 4, General, false),
    ] {
        let automaton = automaton(&format!("!({property})"));
        let found = (automaton.states.len(), automaton.strength, is_deterministic(&automaton));
        assert_eq!(found, (states, strength, deterministic), "{property}");
    }
}

#[test]
fn a_contradiction_is_one_state_with_no_transition() {
    for text in ["0", "G a & F !a", "G F a & F G !a", "X X (a & !a)"] {
        assert_eq!(automaton(text).states, [State { accepting: false, transitions: vec![] }]);
    }
}

#[test]
fn guards_name_propositions_in_the_order_of_the_formula() {
    let automaton = automaton("G ((e & !b) | (e & !b & a) | c)");
    assert_eq!(automaton.propositions, [4, 1, 0, 2].map(Ctl::Atom));
    let cube = |required_true, required_false| Cube { required_true, required_false };
    assert_eq!(automaton.states[0].transitions[0].guard, [cube(0b1, 0b10), cube(0b1000, 0)]);
}

#[test]
fn each_assumption_of_weak_fairness_adds_little() {
    for (assumption, states_each) in [
        ("G F p1#", 1),
        ("G F (p1# | p2# | p3#)", 1),
        ("F G p1# > G F p2#", 1),
        ("G F (p1# & X p2#)", 2),
        ("G F (p1# & (p2# U p3#))", 2),
    ] {
        let automaton = automaton(&format!("!({} > G (a > F b))", repeat(assumption, "&", 8)));
        let transitions = automaton.states.iter().flat_map(|state| &state.transitions);
        assert!(automaton.states.len() <= 2 + 8 * states_each, "{assumption}");
        assert!(transitions.map(|each| each.guard.len()).sum::<usize>() < 256, "{assumption}");
    }
}
