//! Instances, enumerations, macros, quantifiers and definitions with parameters, in formulas.

use std::sync::LazyLock;

use crate::dve::{self, Model, Source};
use crate::logic::{Expression, Property};
use crate::support::{
    assert_alike, assert_says, ctl, formula, holds, ltl_file, model, property_file,
};

const TEXT: &str = "
    enum Colour { red, green } enum Size { small } Colour c; byte m[2][2] = {{0, 1}, {2}};
    expression busy() { Node(0).on or Node(1).on }
    expression is(k) { Node(k).on }
    process Node(key i) { byte n; channel {byte} q[1]; state off, on; init off;
        trans off -> on { guard i == 0; effect n = 1, c = green; }; }
    process G(key i) { byte x; state a; init a; }
    for (i : 0 .. 1) { process Node(i); process G(i); }
    property ltl live \"F busy\"
    property ltl wrong \"G bsuy\"
    system async;";

static SOURCE: LazyLock<Source> = LazyLock::new(|| Source::new("test.dve", TEXT));
static MODEL: LazyLock<Model> = LazyLock::new(|| dve::parse(&SOURCE).unwrap().0);

/// The one property of a `.ctl` file.
#[track_caller]
fn only(text: &str) -> Property {
    property_file(&MODEL, text).unwrap().properties.remove(0)
}

#[test]
fn a_formula_has_the_names_and_the_expressions_of_the_model() {
    for (text, expected) in [
        ("A<> Node(0).on and c == green", true),
        ("E<> Node(2 - 1)->n == 1 or len(Node(0)->q) > 0", false),
        ("A[] (busy() -> is(0) -> Node(0)->n)", true),
        ("A[] m[c][1 - c] == if (busy()) { 2 } else { 1 }", true),
        ("A[] sum (i : 0 .. 1) { Node(i).on or false } <= 1", true),
        ("forall (i : 0 .. 1) { A<> Node(i).on }", false),
        ("exists (i : 0 .. 1) { A<> Node(i).on }", true),
        ("forall (k : Colour) { F c == k }", true),
        ("forall (i : 0 .. 1) { i > 0 imply A<> Node(i - 1).on }", true),
        ("forall (i : 1 .. 0) { EX false } and not exists (i : 1 .. 0) { EX true }", true),
        ("G (G(0).a -> G(1)->x == 0)", true),
    ] {
        assert_eq!(holds(&MODEL, &formula(&MODEL, text).unwrap()), expected, "{text}");
    }
}

#[test]
fn a_quantifier_is_its_instances_and_those_of_an_invariant_share_it() {
    assert_alike(&MODEL, &["exists (i : 0 .. 1) { EX is(i) }", "(EX is(0)) or (EX is(1))"]);
    assert_alike(&MODEL, &["forall (i : 0 .. 1) { A[] is(i) }", "A[] (is(0) and is(1))"]);
    let pairs = "forall (i : 0 .. 1) { forall (j : 1 .. 1) { i != j imply (is(i) ==> is(j)) } }";
    assert_alike(&MODEL, &[pairs, "is(0) ==> is(1)"]);
}

#[test]
fn what_is_said_of_an_instance_names_its_values() {
    let property = formula(&MODEL, "exists (k : Colour) { EX m[k][0] == k }").unwrap();
    assert_eq!(
        property.show(ctl(&property)),
        "(EX (m[red][0] == red)) or (EX (m[green][0] == green))"
    );
    for text in ["A[] forall (i : 0 .. 1) { m[i][0] < 2 }", "forall (i : 0 .. 1) { G m[i][0] < 2 }"]
    {
        let sentences =
            formula(&MODEL, text).unwrap().false_conjuncts(&MODEL, &MODEL.initial, false);
        assert_eq!(sentences, ["`m[i][0] < 2` is false for i = 1: m[1][0] = 2"]);
    }
    let source = Source::new("<expression>", "c");
    assert_eq!(
        Expression::parse(&source, &MODEL, None).unwrap().value(&MODEL.initial, false).unwrap(),
        "red"
    );
}

#[test]
fn a_definition_takes_numbers_and_formulas_as_arguments() {
    let defines = "#define on(i) Node(i).on\n#define plus(c, m) c + m\n#define then(p, q) p ==> q\n\
                   #define low(c) < 1\n#define all(p) forall (i : 0 .. 1) { p and on(i) }\n";
    for (with, without) in [
        ("E<> on(plus(0, 1))", "E<> Node(1).on"),
        ("A[] plus(c, 1) * 2 > 0", "A[] (c + 1) * 2 > 0"),
        ("then(on(0), EX c)", "Node(0).on ==> EX c"),
        ("E<> low", "E<> c < 1"),
        (
            "exists (i : 1 .. 1) { EX all(c == i) }",
            "EX ((c == 1 and Node(0).on) and (c == 1 and Node(1).on))",
        ),
    ] {
        let file = property_file(&MODEL, defines).unwrap();
        let on_command_line = Property::parse(&Source::new("<formula>", with), &MODEL, Some(&file));
        let plain = formula(&MODEL, without).unwrap();
        for read in [only(&format!("{defines}#property {with}")), on_command_line.unwrap()] {
            assert_eq!((&read.formula, &read.atoms), (&plain.formula, &plain.atoms), "{with}");
        }
    }
    let property = only(&format!("{defines}#property then(c == red, on(1))"));
    assert_eq!(property.show(ctl(&property)), "(c == red) ==> on(1)");
}

#[test]
fn an_ltl_file_has_them_too_and_a_macro_is_an_atom_there() {
    let text = "#property F busy\n#property forall (i : 0 .. 1) { F on(i) }\n\
                #property G (is(0) -> (c == green))\n#property G forall (i : 0 .. 1) { m[i][1] < 2 }\n\
                #define on(i) Node(i).on";
    let properties = ltl_file(&MODEL, text).unwrap().properties;
    let verdicts: Vec<_> = properties.iter().map(|each| holds(&MODEL, each)).collect();
    assert_eq!(verdicts, [true, false, true, true]);
}

#[test]
fn a_formula_in_the_model_has_its_errors_in_the_models_file() {
    let declared = |number: usize| Property::declared(&SOURCE, &MODEL, &MODEL.properties[number]);
    assert!(holds(&MODEL, &declared(0).unwrap()));
    let error = declared(1).unwrap_err();
    assert_eq!(error.position(), Some((10, 27)));
    assert_says(&error, "did you mean `busy`?");
}

#[test]
fn mistakes_are_shown_where_they_were_written_and_where_they_were_used() {
    for (text, words) in [
        (
            "#property E<> is(c)",
            &["must be constant", "test.dve:4", "test.ctl:1", "in this use"][..],
        ),
        ("#property E<> busy", &["needs its parentheses"]),
        ("#property E<> Node(2).on", &["no instance `Node(2)`"]),
        ("#property E<> c == small", &["`Colour` and `Size` are mixed"]),
        ("#property E<> sum (i : 0 .. 1) { EX c } > 0", &["cannot be used as a number"]),
        ("#define f(i) f(i)\n#property E<> f(0)", &["`f` is recursive"]),
        ("#define f(i) c\n#property E<> f(0, 1)", &["takes 1 argument, but here 2"]),
        ("#define f(i) c\n#property E<> f", &["has parameters"]),
        ("#define f(j) c == i\n#property forall (i : 0 .. 1) { EX f(0) }", &["variable"]),
        ("#property forall (i : 0 .. 9999, j : 0 .. 9999) { EX c }", &["too many bytes"]),
    ] {
        let error = property_file(&MODEL, text).unwrap_err();
        words.iter().for_each(|words| assert_says(&error, words));
    }
}

#[test]
fn a_warning_comes_once_however_many_instances_there_are() {
    let property =
        only("#define f(i) ~is(i)\n#property forall (i : 0 .. 1) { EX 0 < c < i and f(i) > 0 }");
    assert_eq!(property.warnings.len(), 2, "{:?}", property.warnings);
}

#[test]
fn a_macro_cannot_show_a_formula_the_property_process() {
    let text =
        "expression seen() { N.q } process P { state a; init a; } process N { state q; init q; }
                system async property N;";
    let error = formula(&model(text).without_property(), "E<> seen()").unwrap_err();
    assert_says(&error, "cannot read the property process");
}

#[test]
fn an_empty_range_gets_a_warning_unless_it_is_within_another() {
    let property = only("#property forall (i : 1 .. 0) { A<> is(i) }");
    assert_says(&property.warnings[0], "the range is empty");
    let pairs = only("#property forall (i : 0 .. 1) { forall (j : i + 1 .. 1) { A<> is(j) } }");
    assert!(pairs.warnings.is_empty(), "{:?}", pairs.warnings);
}
