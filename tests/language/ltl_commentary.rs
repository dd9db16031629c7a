//! What is commentary in a property file, and what was written to be checked.

use std::sync::LazyLock;

use crate::dve::Model;
use crate::support::{assert_says, ltl_file, model, one_step, property_file};

static MODEL: LazyLock<Model> = LazyLock::new(|| model(&one_step("byte x, done;", "")));

const HEAD: &str = "#define p x < 2\n#property G p\n";

#[track_caller]
fn assert_refused(lines: &[&str], words: &str) {
    for line in lines {
        let error = ltl_file(&MODEL, &format!("{HEAD}{line}\n#property F p")).expect_err(line);
        assert_says(&error, words);
        assert_eq!(error.position().unwrap().0, 3 + line.matches('\n').count(), "{error}");
    }
}

#[test]
fn the_rest_of_a_directive_needs_a_backslash() {
    let lines = [
        "  && G p",
        "|| unknown",
        "-> F unknown",
        "U p",
        "and x < 1",
        "+ P.a == 1",
        "== 1",
        "!= -1",
        "* <>p",
        "\n// and then\n&& (G p ||",
    ];
    assert_refused(&lines, "end its line with `\\`");
    let error = ltl_file(&MODEL, "#define p x < 3\n  && x < 2\n#property G p").unwrap_err();
    assert_eq!(error.position(), Some((2, 3)));
}

#[test]
fn a_directive_must_begin_its_line() {
    let lines = [
        "/* safety */ #property G p",
        "/* safety */ #property G unknown",
        "2. #property safe: G unknown",
        "- #property p",
        "/* */ #define done done == 1",
    ];
    assert_refused(&lines, "does not begin its line");
    assert_refused(&["#define spare x < 1 #property F p"], "part of this definition");
    let joined = ltl_file(&MODEL, "#define spare x < 1 \\\n#property F x").unwrap_err();
    assert_says(&joined, "part of this definition");
}

#[test]
fn a_misspelt_directive_is_refused() {
    let lines = [
        "#proprety F p",
        "#proprety late: F p",
        "#Property Fp",
        "# property p",
        "#ltl G p",
        "property G p",
        "#Define done (done == 1)",
    ];
    assert_refused(&lines, "not spelt as a directive");
}

#[test]
fn a_bare_formula_is_refused() {
    assert_refused(&["G (p -> F done)", "GFp", "[]<> (P.a)", "pUdone"], "has no `#property`");
    for whole in ["[] (x < 2)", "[] (P == \"b\")", "<> unknown", "x < 2", "ltl safe { [] p }"] {
        assert_says(&ltl_file(&MODEL, whole).expect_err(whole), "has no `#property`");
    }
}

#[test]
fn a_doubtful_line_gets_a_warning_or_an_error_if_there_is_no_property() {
    for line in ["# Property 2: G p", "Liveness: G (request -> F grant)", "x < 2"] {
        let file = ltl_file(&MODEL, &format!("{HEAD}{line}")).unwrap();
        assert_says(&file.warnings[0], "so it is not checked");
        assert_says(&ltl_file(&MODEL, line).unwrap_err(), "so it is not checked");
    }
}

#[test]
fn real_commentary_gets_no_word() {
    for line in [
        "Fairness",
        "Goal: x stays below 2, and p holds.",
        "-> this one fails",
        "==> violated",
        "* safety",
        "- a process can starve",
        "----------",
        "=== Liveness ===",
        "and so on",
        "N = 3",
        "Author: F. Smith, 2007",
        "A note on X and Y",
        "The next one says that G p is too weak",
        "Each #property line is checked",
        "#defined below",
        "# G p",
        "// #property G p",
        "## property G p",
        "% #property G p",
        "/* was\n   G p\n */",
        "Vzájemné vyloučení",
    ] {
        let file = ltl_file(&MODEL, &format!("{line}\n{HEAD}{line}\n")).expect(line);
        assert_eq!((file.properties.len(), file.warnings), (1, vec![]), "{line}");
    }
}

#[test]
fn a_comment_that_lacks_its_end_does_not_take_a_property_in_silence() {
    let text = "#property G x /* first\n#property F x /* second */\n";
    for file in [ltl_file(&MODEL, text), property_file(&MODEL, text)] {
        let [warning] = &file.unwrap().warnings[..] else { panic!("not one warning") };
        assert_says(warning, "seems to lack its `*/`");
        assert_eq!(warning.position(), Some((2, 1)));
    }
    let file = property_file(&MODEL, "/*\n#property F x\n*/\n#property G x /* on */").unwrap();
    assert_eq!(file.warnings, []);
}
