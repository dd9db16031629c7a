//! What users of other tools type is refused with its spelling in DVE.

use crate::support::{assert_says, formula, model, one_step, parse};

#[track_caller]
fn assert_advised(frame: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    for (part, advice) in cases {
        assert_says(&parse(&frame(part)).expect_err(part), advice);
    }
}

#[test]
fn foreign_declarations_get_advice_at_the_top_and_inside_a_process() {
    let cases = [
        ("chan c = [1] of {byte};", "`channel {byte} c[4];`"),
        ("broadcast chan c;", "`channel c;`"),
        ("boolean b;", "`byte` and `int`"),
        ("const bool b = 1;", "`byte` and `int`"),
        ("mtype = {ack};", "`enum Kind { ack, nak }`"),
        ("clock t;", "no clocks"),
        ("int[0,3] x;", "no range"),
        ("byte x := 1;", "`byte x = 1;`"),
        ("active proctype P() {}", "`process P {"),
        ("VARIABLES x", "`byte x = 0;`"),
        ("never { skip }", "`property process Never"),
        ("ltl p { [] x }", "`#property`"),
        ("template T(byte id) {}", "`process Node(key i)"),
        ("inline f(x) { x }", "`expression near(k)"),
    ];
    assert_advised(|text| one_step(text, ""), &cases);
    assert_advised(|text| format!("process P {{ {text} state a; init a; }} system async;"), &cases);
}

#[test]
fn foreign_outlines_get_advice() {
    assert_advised(
        |text| text.replace("...", "{ state a; init a; }"),
        &[
            ("process P(byte id) ... system async;", "has no type"),
            ("process T ... process P = T(1); system async;", "`process Node(0);`"),
            ("process P { process Q ... } system async;", "do not nest"),
            ("for (i = 0; i < 3; i++) {}", "`i : 0 .. N - 1`"),
            ("process P ... proctype Q() {}", "`process P {"),
            ("process P ... process Q ... system P, Q;", "`system async;`"),
            ("channel c = [1] of {byte};", "`channel {byte} c[4];`"),
            ("channel byte c;", "`channel {byte} c[4];`"),
        ],
    );
}

#[test]
fn foreign_spellings_of_the_larger_language_get_advice() {
    assert_advised(
        |body| one_step("enum Kind { ack, nak } byte x, m[2][2]; channel c;", body),
        &[
            ("guard m[0, 1];", "`m[i][j]`"),
            ("guard x in {ack, nak};", "no sets"),
            ("guard x == Kind.ack;", "with no `Kind.`"),
            ("sync P.c!;", "`P->c`"),
            ("sync Node[0].c!;", "`Node(i)->c`"),
        ],
    );
    assert_advised(
        |text| format!("{text} system async;"),
        &[
            ("process P { state a; init a; fair process; }", "`fair weak enter;`"),
            ("process P { state a; init a; WF_vars(enter); }", "`fair weak enter;`"),
            ("property ltl live { []<> home }", "`property ltl live \"GF home\"`"),
            ("expression twice(n) { return 2 * n; }", "`expression near(k) { x < k }`"),
        ],
    );
}

#[test]
fn foreign_statements_get_advice() {
    assert_advised(
        |body| one_step("byte x, y; channel c;", body),
        &[
            ("sync c!(x, y + 1);", "`c!{a, b}`"),
            ("sync c?(x, y);", "`c?{a, b}`"),
            ("sync c?(x);", "`c?{ack, x}`"),
            ("sync c!();", "`c!{a, b}`"),
            ("sync c!x, y;", "`c!{a, b}`"),
            ("sync c!x(y);", "`c!{a, b}`"),
            ("sync c!(x + );", "expected an expression"),
            ("sync c[0]!;", "no arrays of channels"),
            ("sync c?_;", "declare a variable"),
            ("effect x := 1;", "`x = x + 1`"),
            ("effect x' = 1;", "`x = x + 1`"),
            ("assign x = 1;", "follow `effect`"),
            ("guard else;", "negate the other guards"),
            ("sync c?eval(x);", "`select` its value"),
            ("select i : int[0,3];", "`i : 0 .. N - 1`"),
            ("select (i : 0 .. 3);", "`i : 0 .. N - 1`"),
            ("effect if x then y = 1;", "`if (x == 0) { y = 1 }`"),
        ],
    );
}

#[test]
fn foreign_operators_get_advice_in_models_and_in_formulas() {
    let cases = [
        ("x ~> y", "`p ==> q`"),
        ("x implies y", "`p imply q`"),
        ("x => y", "`p imply q`"),
        ("x /\\ y", "reads `and`"),
        ("x \\/ y", "reads `or`"),
        ("x AND y", "in lower case"),
        ("(x <=> y)", "`(p) == (q)`"),
        ("x xor y", "`(p) != (q)`"),
        ("x /= y", "`!=`"),
        ("x <> y", "`!=`"),
        ("x # y", "`!=`"),
        ("x mod 2", "`%`"),
        ("x == TRUE", "`true` and `false`"),
        ("P@a", "`P.location`"),
        ("P:x", "`P->x`"),
        ("P[0].a", "`Node(0).location`"),
        ("forall (i : int[0,1]) x", "`i : 0 .. N - 1`"),
        ("forall (i in 0 .. 1) { x }", "`i : 0 .. N - 1`"),
        ("forall (i : 0 .. 1) x", "stands in braces"),
        ("exists i : 0 .. 1 { x }", "a quantifier reads"),
        ("x ? 1 : 2", "`if (c) { a } else { b }`"),
        ("IF x THEN 1 ELSE 2", "`if (c) { a } else { b }`"),
        ("if (x) 1 else 2", "stands in braces"),
        ("\\A i : x", "a quantifier reads"),
        ("nempty(q)", "`len(q)`"),
    ];
    let guarded = |text: &str| one_step("byte x, y;", &format!("guard {text};"));
    assert_advised(guarded, &cases);
    assert_advised(guarded, &[("x == 1 -> y", "`p imply q`"), ("x <-> y", "`(p) == (q)`")]);
    let model = model(&one_step("byte x, y;", ""));
    for (text, advice) in cases {
        assert_says(&formula(&model, &format!("A[] {text}")).expect_err(text), advice);
    }
}

#[test]
fn foreign_words_remain_free_as_names() {
    let globals = "byte input, chan, implies, mod, len, empty, TRUE, template, timeout;";
    let body =
        "guard input + chan + implies + mod + len + empty + TRUE /\\\n (template + timeout);";
    assert_eq!(parse(&one_step(globals, body)).unwrap().1, []);
}
