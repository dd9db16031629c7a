//! DiVinE's `.ltl` files.

use std::sync::LazyLock;

use crate::dve::{Diagnostic, Model};
use crate::logic::Property;
use crate::support::{assert_says, formula, ltl, ltl_file, model, one_step};

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step("byte a, b, c, x, v[2];", "")));

#[track_caller]
fn only(text: &str) -> Property {
    let [only] = ltl_file(&MODEL, text).unwrap().properties.try_into().expect("one property");
    only
}

#[track_caller]
fn assert_means(text: &str, meant: &str) {
    let (read, meant) = (only(text), formula(&MODEL, meant).unwrap());
    assert_eq!((&read.formula, &read.atoms), (&meant.formula, &meant.atoms), "{text}");
}

#[test]
fn capitals_are_operators_and_there_are_more_spellings() {
    for (text, meant) in [
        ("GFa", "G F a"),
        ("aUb", "a U b"),
        ("Oa*[]b*<>c", "X a && G b && F c"),
        ("!Fa+(1Vb)", "!F a || (true R b)"),
        ("Ga^Fb", "G a <-> !F b"),
        ("G(a^b)", "G (a <-> !b)"),
        ("trueW(0Rfalse)", "true W (false R false)"),
        ("G(not a or Xb)", "G (!a || X b)"),
    ] {
        assert_means(&format!("#property {text}"), meant);
    }
    // It is asked of runs, even with no temporal operator.
    ltl(&only("#property a"));
}

#[test]
fn operators_group_to_the_left_with_a_warning_where_that_is_unusual() {
    for (text, read, usual) in [
        ("a -> b U c", "(a -> b) U c", Some("a -> (b U c)")),
        ("a U b U c", "(a U b) U c", Some("a U (b U c)")),
        ("Fa || Fb && Fc -> Fx", "((Fa || Fb) && Fc) -> Fx", Some("(Fa || (Fb && Fc)) -> Fx")),
        ("Fa -> Fb -> Fc", "(Fa -> Fb) -> Fc", Some("Fa -> (Fb -> Fc)")),
        ("a U b && Fc || Fx -> Ga", "(((a U b) && Fc) || Fx) -> Ga", None),
    ] {
        let [bare, meant] = [text, read].map(|text| only(&format!("#property G ({text})")));
        assert_eq!((&bare.formula, &meant.warnings), (&meant.formula, &vec![]), "{text}");
        assert_eq!(bare.warnings.len(), usize::from(usual.is_some()), "{text}");
        if let Some(usual) = usual {
            assert_says(&bare.warnings[0], &format!("read as `{read}`"));
            assert_says(&bare.warnings[0], &format!("usual reading is `{usual}`"));
        }
    }
}

#[test]
fn only_directives_count_and_definitions_come_anywhere() {
    let text = "It's /* commentary\n#property G !init // late\n# a remark\n#defined below\n\
                #define init q && r\n#define q x==1\n#define r P.a\n";
    assert_means(text, "G !(x == 1 && P.a)");
    assert_means("Each #property line is checked\n#property F b", "F b");
}

#[test]
fn a_directive_may_be_indented() {
    assert_means("  #define p P.a\n\t#property G p\n  ", "G P.a");
    let file = ltl_file(&MODEL, "#property F a\n  #property F b\n\u{feff}#property F c").unwrap();
    let texts: Vec<_> = file.properties.iter().map(|each| each.text.as_str()).collect();
    assert_eq!((texts, file.warnings), (vec!["F a", "F b", "F c"], vec![]));
}

#[test]
fn a_condition_in_parentheses_is_read_as_dve() {
    for (text, meant) in [
        ("GF(x==1)", "G F x == 1"),
        ("G((P.a) -> F(v[x] < 2))", "G (P.a -> F v[x] < 2)"),
        ("F((a + b * c) == 1)", "F a + b * c == 1"),
        ("F(a + b)", "F (a || b)"),
        ("F(x == N)\n#define N 3", "F x == 3"),
    ] {
        assert_means(&format!("#property {text}"), meant);
        assert_eq!(only(&format!("#property {text}")).warnings, []);
    }
}

#[test]
fn a_definition_is_an_expression_over_the_models_own_names() {
    assert_means("#define v v[1]\n#define a (v + 1 > b)\n#property F a", "F v + 1 > b");
    assert_means("#define a b\n#define p a\n#property a U p", "b U a");
    let mixed = only("#define p a or b and c\n#property F p");
    assert_says(&mixed.warnings[0], "`and` follows `or`");
    let file = ltl_file(&MODEL, "#define spare P_9.cs\n#property F a").unwrap();
    assert_says(&file.warnings[0], "no property uses this definition");
}

#[test]
fn a_file_of_ctl_is_read_whatever_its_name() {
    assert_means("#define p P.a\n#property A[] E<> p", "A[] E<> P.a");
}

#[test]
fn mistakes_are_explained_on_their_line() {
    let refusal = |line: &str| -> Diagnostic {
        ltl_file(&MODEL, &format!("#define ready P.a\n{line}\n#property F p")).unwrap_err()
    };
    for (line, words) in [
        ("#property G raedy", "did you mean `ready`?"),
        ("#property G P.a", "a condition needs parentheses"),
        ("#property G (x == 1 -> F a)", "a condition needs parentheses"),
        ("#property F inCS", "every capital letter is an operator"),
        ("#property G (a", "expected a connective or `)`"),
        ("#property", "expected a name"),
        ("#define ready P.b", "`ready` is defined twice"),
        ("#define p !p", "cannot find the variable `p`"),
        ("#define p P.z", "cannot find the location `z`"),
        (&format!("#property {}a", "G".repeat(100_000)), "too many levels"),
        (&format!("#property {}a", "aU".repeat(100_000)), "too many levels"),
        (&format!("#property {}a", "(".repeat(100_000)), "too many levels"),
    ] {
        let error = refusal(line);
        assert_says(&error, words);
        assert_eq!(error.position().unwrap().0, 2, "{error}");
    }
}
