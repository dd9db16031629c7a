//! Warnings about what is legal, but probably not meant.

use std::sync::LazyLock;

use crate::dve::{self, Diagnostic, Model, Source};
use crate::logic::{Property, PropertyFile};
use crate::support::{assert_says, formula, model, one_step, parse, property_file};

const GLOBALS: &str = "byte x, y, v[2]; int n; const int N = 256, MASK = 6; \
                       channel c; channel {byte} q[2];";

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step(GLOBALS, "")));

fn in_formula(text: &str) -> Vec<Diagnostic> {
    formula(&MODEL, text).unwrap().warnings
}

fn in_transition(body: &str) -> Vec<Diagnostic> {
    parse(&one_step(GLOBALS, body)).unwrap().1
}

/// The warnings about a condition in a formula, a definition, a guard and an assertion.
fn as_condition(text: &str) -> [Vec<Diagnostic>; 4] {
    let asserting =
        format!("{GLOBALS} process P {{ state a, b; init a; assert a: {text}; }} system async;");
    [
        in_formula(&format!("A[] {text}")),
        property_file(&MODEL, &format!("#define p true and ({text})")).unwrap().warnings,
        in_transition(&format!("guard {text};")),
        parse(&asserting).unwrap().1,
    ]
}

#[track_caller]
fn assert_one(warnings: &[Diagnostic], words: &str) {
    let [only] = warnings else { panic!("not one warning with {words:?}: {warnings:#?}") };
    assert_says(only, words);
}

#[track_caller]
fn assert_conditions(slips: &[(&str, &str)], deliberate: &[&str]) {
    for (text, words) in slips {
        as_condition(text).iter().for_each(|warnings| assert_one(warnings, words));
    }
    for text in deliberate {
        assert_eq!(as_condition(text).concat(), [], "{text}");
    }
}

#[track_caller]
fn assert_formulas(slips: &[(&str, &str)], deliberate: &[&str]) {
    for (text, words) in slips {
        assert_one(&in_formula(text), words);
    }
    for text in deliberate {
        assert_eq!(in_formula(text), [], "{text}");
    }
}

#[test]
fn a_complement_is_no_negation() {
    assert_conditions(
        &[
            ("~(P.a and P.b)", "write `not (P.a and P.b)`"),
            ("~x", "write `not x`"),
            ("P.a and ~n", "write `not n`"),
            ("not ~P.a", "write `not P.a`"),
            ("~(x & 1)", "write `not (x & 1)`"),
            ("~P.a | P.b", "write `not P.a`"),
            ("~P.a & ~P.b", "write `not P.a`"),
            ("~P.a ^ P.b", "write `not P.a`"),
            ("~x == 1", "write `not (x == 1)`"),
            ("y == ~x", "write `not x`"),
            ("~P.a + P.b < 2", "write `not P.a`"),
            ("v[~x] > 0", "write `not x`"),
        ],
        &["x & ~y", "(~x & 255) == y", "~P.a & P.b", "~n == 3", "~x == -1", "~~P.a", "~x + 256"],
    );
}

#[test]
fn effects_sends_and_initial_values_are_checked_too() {
    for (body, words) in [
        ("effect x = ~x;", "write `not x`"),
        ("effect n = ~(x == 1);", "write `not (x == 1)`"),
        ("effect v[0 < x < 2] = 1;", "`0 < x and x < 2`"),
        ("effect y = 0 < x < 2;", "`0 < x and x < 2`"),
        ("sync c!~P.a;", "write `not P.a`"),
        ("sync q!0 < x < 2;", "`0 < x and x < 2`"),
        ("sync c?v[~P.a];", "write `not P.a`"),
    ] {
        assert_one(&in_transition(body), words);
    }
    assert_one(&parse(&one_step("byte b = 1 < 2 < 3;", "")).unwrap().1, "do not chain");
    for body in ["effect n = ~x;", "effect x = x & ~y;", "effect x = x & y;", "sync q!~x;"] {
        assert_eq!(in_transition(body), [], "{body}");
    }
}

#[test]
fn a_bitwise_operator_is_doubtful_only_where_a_connective_would_differ() {
    assert_conditions(
        &[
            ("P.a & x", "write `P.a and x`"),
            ("x + 1 & (y > 0)", "write `x + 1 and (y > 0)`"),
            ("x & y", "write `x and y`, or `(x & y) != 0`"),
            ("not (x & y & n)", "write `x and y`"),
            ("x & 2 == 2", "write `(x & 2) == 2`"),
            ("x & 1 == 0", "write `(x & 1) == 0`"),
            ("0 != x & MASK", "write `0 != (x & MASK)`"),
            ("x | 1 == 3", "write `(x | 1) == 3`"),
            ("x ^ y == 0", "write `(x ^ y) == 0`"),
            ("P.a | P.b & x > 0", "C as `a | (b & c)`"),
        ],
        &[
            "P.a & P.b | P.a",
            "x == 1 & y == 2",
            "P.a ^ P.b",
            "x & 4",
            "x & MASK",
            "x & 1 << y",
            "(x & y) != 0",
            "x & 1 == 1",
            "x % 2 & P.a",
            "x | y",
            "x | y == 1",
        ],
    );
}

#[test]
fn comparisons_do_not_chain() {
    assert_conditions(
        &[
            ("0 <= x <= 1", "write `0 <= x and x <= 1`"),
            ("x == y == 0", "write `x == y and y == 0`"),
            ("3 > x + 1 > y > 0", "write `3 > x + 1 and x + 1 > y`"),
            ("x < y != n", "write `x < y and y != n`"),
            ("x == y + 1 < n", "write `x == y + 1 and y + 1 < n`"),
            ("P.a == P.b == P.a", "write `P.a == P.b and P.b == P.a`"),
            ("P.a and (0 < /* low */\\\n x < 9)", "write `0 < x and x < 9`"),
        ],
        &["0 <= x and x <= 1", "(x == y) == 0", "x < 1 == y < 1", "x == 1 == P.a", "n == (x < y)"],
    );
}

#[test]
fn a_comparison_that_the_type_decides_is_pointed_out() {
    assert_conditions(
        &[
            ("x < 256", "always true"),
            ("x == -1", "always false"),
            ("-1 != v[1]", "always true"),
            ("x >= 300", "always false"),
            ("256 < x", "always false"),
            ("n <= 65535", "`n` is from -32768 to 32767"),
        ],
        &["x >= 0", "x <= 255", "x < 0", "x != 0", "x == 7", "x < N", "x + 1 < 256", "n == -1"],
    );
    assert_formulas(&[("E<> len(q) == 3", "`len(q) == 2`")], &["A[] len(q) <= 2"]);
}

#[test]
fn a_condition_outside_all_temporal_operators_asks_only_the_initial_state() {
    assert_formulas(
        &[
            ("not deadlock", "write `A[] (not deadlock)`"),
            ("(x == 0)", "write `A[] (x == 0)`"),
            ("x == 2 imply A<> x == 7", "write `x == 2 ==> x == 7`"),
            ("P.a imply E<> P.b", "write `A[] (P.a imply E<> P.b)`"),
            ("x < 2 and A[] y < 2", "write `A[] (x < 2)`"),
            ("x == 1 and A[] y < 2", "write `A[] (x == 1)`"),
            ("(A[] x < 2) and y < 2", "write `A[] (y < 2)`"),
            ("not P.a or A<> P.b", "initial state only"),
        ],
        &["x == 0 and P.a and A[] y < 2", "true", "N > 3", "EX P.b", "(A[] P.a) imply (E<> P.b)"],
    );
}

#[test]
fn a_name_can_say_that_the_initial_state_is_meant() {
    let warnings = |text| property_file(&MODEL, text).unwrap().properties.remove(0).warnings;
    assert_eq!(warnings("#property initial-values: x < 2"), []);
    assert_eq!(warnings("#define initial x < 2\n#property initial imply A<> P.b"), []);
    assert_one(&warnings("#property initialised: x < 2"), "initial state only");
}

#[test]
fn an_arrow_of_the_wrong_kind_is_pointed_out() {
    assert_formulas(
        &[
            ("A[] (P.a ==> P.b)", "write `P.a imply P.b`"),
            ("AG (x < 2 and (P.a --> P.b))", "write `P.a imply P.b`"),
            ("A[] P.a ==> P.b", "`A[] (p imply q)`"),
            ("A[] (P.a and x) ==> P.b", "`A[] (p imply q)`"),
            ("E<> (P.a imply x > 1)", "write `E<> (P.a and x > 1)`"),
        ],
        &["P.a ==> P.b", "A[] (P.a imply A<> P.b)", "(P.a ==> P.b) and (P.b ==> P.a)"],
    );
}

#[test]
fn a_slip_behind_a_defined_name_is_found_and_shown_at_the_name() {
    let file = "#define safe not P.b\n#define rule (P.a ==> P.b)\n#define odd P.a imply A<> P.b";
    let file = property_file(&MODEL, file).unwrap();
    assert_eq!(file.warnings, []);
    for (text, words, column) in [
        ("safe", "write `A[] (safe)`", 1),
        ("A[] ~safe", "write `not safe`", 5),
        ("A[] rule", "write `P.a imply P.b`", 5),
        ("not odd", "write `P.a ==> P.b`", 5),
    ] {
        let read = Property::parse(&Source::new("<formula>", text), &MODEL, Some(&file)).unwrap();
        assert_one(&read.warnings, words);
        assert_eq!(read.warnings[0].position(), Some((1, column)));
    }
    let warnings = property_file(&MODEL, "#define idle ~x\n#define mask ~3").unwrap().warnings;
    assert_one(&warnings, "write `not x`");
}

#[test]
fn the_shipped_models_and_their_properties_get_no_warning() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/dve-models")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let models: Vec<_> = paths.filter(|path| path.extension().unwrap() == "dve").collect();
    assert!(!models.is_empty());
    for path in models {
        let source = Source::read(&path).unwrap();
        let (model, warnings) = dve::parse(&source).unwrap();
        let file = PropertyFile::parse(&Source::read(&path.with_extension("ctl")).unwrap(), &model);
        let unused = dve::unused(&model, &source, &[]);
        let PropertyFile { properties, warnings: others, .. } = file.unwrap();
        let own = properties.into_iter().flat_map(|property| property.warnings).collect();
        assert_eq!([warnings, own, others, unused].concat(), []);
    }
}
