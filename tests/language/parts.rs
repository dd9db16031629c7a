//! The parts of a property that a report names: its premise, and its false conjuncts.

use std::sync::LazyLock;

use dvecheck::internals::formula::Ctl;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::dve::interpreter::holds;
use crate::dve::{Model, Source};
use crate::logic::Property;
use crate::support::{model, one_step, property_file};

const GLOBALS: &str = "byte i = 2, k = 30, v[3] = {0, 0, 1}, w[20]; const byte t[3] = {4, 5, 6};";
const DEFINES: &str = "#define small (k < 30)\n#define both (P.a and small)\n#define sum i + k\n\
                       #define rule (P.b imply small)\n#define always A[] rule";

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step(GLOBALS, "")));

fn read(text: &str) -> Property {
    let file = property_file(&MODEL, DEFINES).unwrap();
    Property::parse(&Source::new("<formula>", text), &MODEL, Some(&file)).unwrap()
}

fn false_conjuncts(text: &str) -> Vec<String> {
    read(text).false_conjuncts(&MODEL, &MODEL.initial, true)
}

#[test]
fn the_premise_is_found_however_the_implication_is_written() {
    for (text, premise) in [
        ("P.a ==> P.b", "P.a"),
        ("(- P.a) ==> P.b", "not P.a"),
        ("A[] (P.a ==> P.b)", "P.a"),
        ("A[] (i == 1 and  P.a imply k > 0)", "i == 1 and P.a"),
        ("AG (both imply EX P.b)", "both"),
        ("A[] rule", "P.b"),
        ("always", "P.b"),
        ("A[] (deadlock and P.a imply k)", "deadlock and P.a"),
        ("A[] (i imply k imply P.b)", "i imply k"),
    ] {
        let property = read(text);
        assert_eq!(property.show(property.premise.as_ref().expect(text)), premise);
    }
    for text in ["A[]<> P.a", "A[] P.a", "E<> rule", "rule", "(EX P.a) ==> P.b", "not always"] {
        assert_eq!(read(text).premise, None, "{text}");
    }
}

#[test]
fn a_premise_leaves_the_formula_and_its_atoms_as_they_were() {
    let (invariant, plain) = (read("A[] (i < 2 imply v[i])"), read("E<> (i < 2 imply v[i])"));
    assert!(
        matches!(crate::support::ctl(&invariant), Ctl::Always(_, only) if **only == Ctl::Atom(0))
    );
    assert_eq!(invariant.atoms, [&plain.atoms[..], &read("i < 2").atoms].concat());
    assert_eq!(invariant.premise, Some(Ctl::Atom(1)));
    assert_eq!(read("P.a ==> P.b").atoms.len(), 2);
}

#[test]
fn a_false_conjunct_is_named_with_the_values_that_it_read() {
    const SMALL: &str = "`k < 30` is false: k = 30";
    for (text, sentence) in [
        ("A[] i < 3 and k < 30", SMALL),
        ("A[] (P.a and ((i > 0) && (k  < 30)))", SMALL),
        ("A[] both", SMALL),
        ("P.a and small", SMALL),
        ("A[] (P.a imply (i > 0 and small))", SMALL),
        ("A[] ((P.b imply (i > 5 and P.a)) and small)", SMALL),
        ("A[] (small and EX P.b)", SMALL),
        ("P.b and (A[] P.a) and (A[] small)", SMALL),
        ("A[] v[i] == 0", "`v[i] == 0` is false: i = 2, v[2] = 1"),
        ("A[] sum < t[i]", "`sum < t[i]` is false: i = 2, k = 30, t[2] = 6"),
        ("A[] (P.a imply small)", "`P.a imply small` is false: P is at a, k = 30"),
        ("A[] P.b or (i < 2 and v[i])", "`P.b or (i < 2 and v[i])` is false: P is at a, i = 2"),
        ("A[] not deadlock", "`not deadlock` is false: there is no step"),
        ("A[] false", "`false` is false"),
    ] {
        assert_eq!(false_conjuncts(text), [sentence], "{text}");
    }
    for text in ["A[] P.a and i", "E<> small", "P.a ==> small", "A<> both", "not A[] small"] {
        assert_eq!(false_conjuncts(text), [""; 0], "{text}");
    }
}

#[test]
fn a_later_conjunct_is_named_too_unless_a_false_one_may_guard_it() {
    assert_eq!(false_conjuncts("A[] small and P.b").len(), 2);
    assert_eq!(false_conjuncts("A[] i < 2 and v[i] == 0"), ["`i < 2` is false: i = 2"]);
    assert_eq!(false_conjuncts("A[] P.b and v[k] == 1"), ["`P.b` is false: P is at a"]);
}

#[test]
fn a_flood_of_conjuncts_or_values_is_cut_short() {
    let elements = |between| (0..20).map(|n| format!("w[{n}]")).collect::<Vec<_>>().join(between);
    assert_eq!(false_conjuncts(&elements(" and ")).len(), 8);
    assert!(false_conjuncts(&elements(" + "))[0].ends_with("w[11] = 0, and 8 more"));
}

fn predicates() -> impl Strategy<Value = String> {
    let leaves = vec!["P.a", "P.b", "small", "both", "rule", "i == 2", "v[i]", "w[i]", "sum > 3"];
    select(leaves).prop_map(str::to_owned).prop_recursive(4, 16, 3, |inner| {
        let connective = select(vec![" and ", " and ", " or ", " imply "]);
        prop_oneof![
            1 => inner.clone().prop_map(|p| format!("(not ({p}))")),
            4 => (prop::collection::vec(inner, 2..4), connective)
                .prop_map(|(operands, op)| format!("({})", operands.join(op))),
        ]
    })
}

/// By the fused atom, which the search evaluates.
fn is_true(text: &str) -> bool {
    holds(&MODEL, &read(&format!("true and ({text})")).atoms[0], &MODEL.initial).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn conjuncts_are_named_exactly_where_an_invariant_is_false(text in predicates()) {
        let sentences = false_conjuncts(&format!("A[] {text}"));
        prop_assert_eq!(sentences.is_empty(), is_true(&text));
        for sentence in sentences {
            prop_assert!(!is_true(sentence.split('`').nth(1).unwrap()), "{}", sentence);
        }
    }
}
