//! What users are told about a model that is wrong or doubtful.

use crate::dve::{self, Source};
use crate::support::{assert_says, explore, formula, model, one_step, parse};

/// `@` marks the main place of the error in `marked`, a model on one line.
#[track_caller]
fn assert_refused(marked: &str, words: &str) {
    let Err(error) = parse(&marked.replace('@', "")) else { panic!("accepted: {marked}") };
    assert_says(&error, words);
    assert_eq!(error.position(), Some((1, marked.find('@').unwrap() + 1)), "{error}");
}

#[track_caller]
fn assert_all_refused(frame: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    for (part, words) in cases {
        assert_refused(&frame(part), words);
    }
}

#[test]
fn an_error_shows_the_line_the_place_and_a_suggestion() {
    let text = "byte count;\nprocess P {\n  state a;\n  init a;\n  trans a -> a { guard cuont < 2; };\n}\nsystem async;";
    let expected = "\
error: cannot find the variable `cuont`
 --> test.dve:5:24
  |
5 |   trans a -> a { guard cuont < 2; };
  |                        ^^^^^
  |
  = help: did you mean `count`?";
    let error = parse(text).unwrap_err();
    assert_eq!(error.to_string(), expected);
    assert!(error.render().contains('\u{1b}'));
}

#[test]
fn a_missing_semicolon_is_shown_on_the_line_that_lacks_it() {
    let error = parse(&one_step("byte x\n\n", "")).unwrap_err();
    assert_eq!(error.position(), Some((1, 7)));
    assert_says(&error, "expected `,` or `;`, found the keyword `process`");
}

#[test]
fn a_long_line_is_cut_around_the_place_and_keeps_its_column() {
    let sum = "1 + ".repeat(50_000);
    let text = one_step("", &format!("guard {sum}oops + {sum}1;"));
    let error = parse(&text).unwrap_err();
    assert_says(&error, &format!("test.dve:1:{}\n", text.find("oops").unwrap() + 1));
    assert_says(&error, "1 + oops + 1");
    assert!(error.to_string().len() < 400, "{error}");
}

#[test]
fn control_characters_in_a_file_do_not_reach_the_terminal() {
    let error = parse("/* \u{1b}[2J */ \u{7}").unwrap_err();
    assert_says(&error, "found the character U+0007");
    assert!(!error.to_string().contains(['\u{1b}', '\u{7}']));
}

#[test]
fn mistakes_in_declarations_are_explained() {
    assert_all_refused(
        |globals| one_step(globals, ""),
        &[
            ("@bool b;", "the types of DVE are `byte` and `int`"),
            ("@chanel c;", "did you mean `channel`?"),
            ("byte @state;", "expected a name, found the keyword `state`"),
            ("byte x; int @x;", "`x` is declared twice"),
            ("byte x = @256;", "the initial value 256 does not fit the byte `x`"),
            ("byte x = @1 / 0;", "division by zero"),
            ("byte x = @later, later;", "cannot find the variable `later`"),
            ("byte x = @0x10;", "numbers are decimal"),
            ("int x = @2147483648;", "too large"),
            ("byte v[@0];", "the size must be at least 1"),
            ("byte n = 2, v[@n];", "a size must be constant"),
            ("byte m[2][2] = {@1, 2};", "takes a list"),
            ("byte @m[200][200];", "too many elements"),
            ("channel {byte} c[2][@2];", "only one size"),
            ("enum E { a } byte @a;", "first, as a constant"),
            ("enum E { a @= 1 }", "stand for 0, 1 and so on"),
            ("enum Colour { red } @Color c;", "did you mean `Colour`?"),
            ("enum A { a } enum B { b } A x = @b;", "`A` and `B` are mixed"),
            ("@input N = 3;", "`input byte N = 3;`"),
            ("expression f() { 1 } expression @f(k) { 2 }", "two macros"),
            ("expression f(k, @k) { 1 }", "declared twice"),
            ("expression f @{ 1 }", "write `expression f()`"),
            ("expression f() { 1@; }", "no `;`"),
            ("expression f() { 1 }@;", "no `;`"),
            ("property ltl p @\"G q", "never closed"),
            ("property ltl p 'q' property ltl @p 'q'", "two properties"),
            ("byte v[2] = @1;", "takes a list"),
            ("byte @x = {1};", "is not an array"),
            ("channel @c[2];", "write `channel {byte} c[2];`"),
            ("@#define N 3", "const byte N = 3;"),
            ("@/* open", "never closed"),
        ],
    );
}

#[test]
fn mistakes_in_transitions_are_explained() {
    assert_all_refused(
        |body| one_step("byte x; const byte N = 1; channel link; channel {int, int} q[1];", body),
        &[
            ("@gaurd x;", "did you mean `guard`?"),
            ("guard x @= 1;", "to compare two values, write `==`"),
            ("guard (x + 1@;", "expected an operator or `)`"),
            ("guard x + @;", "expected an expression"),
            ("guard @x[0];", "`x` is not an array"),
            ("guard @b;", "write `P.b`"),
            ("guard @P;", "`P` is a process, not a variable"),
            ("guard P.@c;", "cannot find the location `c`"),
            ("guard @p.a;", "did you mean `P`?"),
            ("effect x@++;", "`x = x + 1`"),
            ("effect x = 1; @x = 2;", "with `,` between them"),
            ("effect x = 1; @guard x;", "in the order"),
            ("effect @N = 2;", "the constant `N` cannot be assigned"),
            ("effect P->@x = 2;", "`P->x` cannot be assigned"),
            ("sync @lnk!;", "did you mean `link`?"),
            ("sync @x!;", "`x` is a variable, not a channel"),
            ("sync link?@x + 1;", "a pattern must be constant"),
            ("sync @q!1;", "passes 2 values, but here 1 value"),
            ("sync link!1; }, -> a { sync @link?;", "first used with 1 value"),
        ],
    );
}

#[test]
fn mistakes_in_a_template_are_explained_and_name_the_instance() {
    let frame = |body: &str| {
        format!(
            "enum A {{ a0 }} enum B {{ b0 }} A a; byte x, m[2][2]; channel {{A}} q[1]; \
             process Node(key i) {{ channel c; state s; init s; trans s -> s {{ {body} }}; }} \
             for (k : 0 .. 1) {{ process Node(k); }} system async;"
        )
    };
    let cases = [
        ("guard Node(@x).s;", "exists (i : 0 .. N - 1) { i == x and Node(i).cs }"),
        ("guard @Node(i + 1).s;", "in the instance `Node(1)`"),
        ("guard @Node(0, 0).s;", "as in `Node(0)`"),
        ("guard @Node.s;", "is a template"),
        ("guard @Node(0);", "name a location or a variable"),
        ("guard @Nod(0).s;", "did you mean `Node`?"),
        ("guard Node(@1 / i).s;", "division by zero"),
        ("guard @m[0];", "has 2 dimensions"),
        ("guard @i[0];", "not an array"),
        ("guard a == @b0;", "`A` and `B` are mixed"),
        ("guard if (x) { a } else { @b0 };", "are mixed"),
        ("guard if (x) { 1 }@;", "has both branches"),
        ("guard forall (j : 0 .. @x) { 1 };", "the bound of a range must be constant"),
        ("guard forall (j : @x) { 1 };", "`i : 0 .. N - 1`"),
        ("guard forall (item : A) { @itme };", "did you mean `item`?"),
        ("guard sum (j : A) { j } + @j;", "cannot find the variable `j`"),
        ("guard len(@c);", "is a rendezvous"),
        ("guard x; @select j : A;", "in the order"),
        ("select j : A, @j : B;", "declared twice"),
        ("select j : A; effect @j = 1;", "it is bound here"),
        ("effect @i = 1;", "cannot be assigned"),
        ("effect a = @b0;", "are mixed"),
        ("effect if (x) { x = 1@; };", "no `;`"),
        ("effect for (j : A) { x = 1 } @if (x) { x = 2 };", "between two effects"),
        ("sync q!@b0;", "are mixed"),
        ("sync q?@b0;", "are mixed"),
        ("sync Node(0)->@q!;", "cannot find the channel `q`"),
    ];
    assert_all_refused(frame, &cases);
}

#[test]
fn a_mistake_in_a_macro_names_the_use() {
    let text = |body, guard| one_step(&format!("byte x; expression f(k) {{ {body} }}"), guard);
    assert_refused(&text("sum (i : 0 .. @k) { i }", "guard f(1) + f(x);"), "---- in this use");
    assert_refused(&text("1 + @f(k - 1)", "guard f(1);"), "the macro `f` is recursive");
    assert_refused(&text("k", "guard @f();"), "takes 1 argument, but here 0");
    assert_refused(&text("k", "guard @f;"), "needs its parentheses, as in `f(k)`");
}

#[test]
fn a_warning_comes_once_for_all_instances_and_selected_values() {
    let text = "byte x; expression f(k) { 0 < x < k }
        process T(key i) { state a; init a; trans a -> a { select j : 0 .. 9; guard f(j), x < 300; }; }
        for (i : 0 .. 9) { process T(i); } system async;";
    let (_, warnings) = parse(text).unwrap();
    let messages: Vec<_> = warnings.iter().map(|warning| warning.message()).collect();
    assert_eq!(messages, ["comparisons do not chain", "this comparison is always true"]);
}

#[test]
fn mistakes_in_processes_are_explained() {
    assert_all_refused(
        |body| format!("process P {{ {body} }} system async;"),
        &[
            ("state a, @a; init a;", "declared twice"),
            ("byte a; state @a; init a;", "first, as a variable"),
            ("state idle; init @idel;", "did you mean `idle`?"),
            ("state a; init a; @init a;", "only one `init` line"),
            ("state a; @byte x; init a;", "come before its sections"),
            ("@stat a, b; init a;", "`state a, b;`"),
            ("state a; init a; fair @go;", "`weak` or `strong`"),
            ("state a; init a; fair weak @entr; trans enter: a -> a {};", "did you mean `enter`?"),
            ("state a; init a; trans @-> a {};", "has no source"),
            ("state a; init a; trans a -> a {}; @a -> a {};", "with `,` between them"),
        ],
    );
}

#[test]
fn mistakes_in_the_outline_are_explained() {
    assert_all_refused(
        |text| text.replace("...", "{ state a; init a; }"),
        &[
            ("@", "at least one process"),
            ("process @P { state a; } system async;", "add `init a;`"),
            ("process P ...@", "end the model with `system async;`"),
            ("process T(key i) ... @system async;", "at least one process"),
            ("process T() ... process @T(k) ... system async;", "two templates"),
            (
                "process @T(i) ... process T(0); process T(1); system async;",
                "two instances are called `T()`",
            ),
            ("process Node() ... process @Nod(); system async;", "did you mean `Node`?"),
            ("process T(a, b) ... process @T(1); system async;", "takes 2 arguments, but here 1"),
            ("byte x; process T(a) ... process T(@x); system async;", "must be constant"),
            ("for (i : 0 .. 1) { @byte x; }", "only instances"),
            (
                "process T(key k) { byte x = @i; state a; init a; } for (i : 0 .. 0) { process T(i); } system async;",
                "in the instance `T(0)`",
            ),
            ("byte P; process @P ... system async;", "declared twice"),
            ("process P ... system async; @;", "nothing after the `system` line"),
            ("process Never ... system async property @Nevr;", "did you mean `Never`?"),
            ("channel @c; process P ... system sync;", "not supported in a synchronous system"),
        ],
    );
}

#[test]
fn a_property_process_may_only_watch_and_only_buchi_acceptance_is_supported() {
    let frame = |rest: &str| {
        let system = "byte x; channel c; process P { state a; init a; }";
        format!("{system} process N {{ byte n; state q; init q; {rest} }} system async property N;")
    };
    assert_all_refused(
        frame,
        &[
            ("@fair weak;", "cannot have a `fair` line"),
            ("commit @q;", "cannot have a `commit` line"),
            ("trans q -> q { sync @c!; };", "cannot `sync`"),
            ("trans q -> q { effect @x = 1; };", "cannot assign the global `x`"),
            ("trans q -> q { effect n = n + @x; };", "cannot read the system"),
            ("trans q -> q { effect n = @P.a; };", "cannot read the system"),
            ("trans q @=> { q: 1 };", "probabilistic transitions (`=>`) are not supported"),
            ("accept @genbuchi (q), (q);", "`genbuchi` acceptance is not supported"),
            ("accept @muller (q);", "`muller` acceptance is not supported"),
            ("accept @rabin (q; q);", "`rabin` acceptance is not supported"),
            ("accept @streett (q; q);", "`streett` acceptance is not supported"),
        ],
    );
    let (model, _) = parse(&frame("accept buchi q; trans q -> q { effect n = N.q; };")).unwrap();
    assert!(model.processes[1].locations[0].accepting);
}

#[test]
fn relatives_of_a_model_get_advice() {
    for (name, text, advice) in [
        ("<stdin>", "default(N, 3)", "ends in `.mdve`"),
        ("a.ltl", "#property G p", "`--properties`"),
        ("a.ctl", "#property A[] p", "`--properties`"),
    ] {
        assert_says(&dve::parse(&Source::new(name, text)).unwrap_err(), advice);
    }
}

fn warnings(body: &str) -> Vec<String> {
    let (_, warnings) = parse(&one_step("byte x, v[2];", body)).unwrap();
    warnings.iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn only_an_and_that_directly_follows_an_or_is_doubtful() {
    assert_eq!(warnings("guard x or x && x;"), ["`and` follows `or` without parentheses"]);
    for clear in ["(x or x) and x", "x or (x and x)", "x and x or x", "x or x imply x and x"] {
        assert_eq!(warnings(&format!("guard {clear};")), [""; 0], "{clear}");
    }
}

#[test]
fn a_bare_array_is_mentioned_once_and_a_flood_of_warnings_is_counted() {
    assert_eq!(warnings("effect v = v + 1;"), ["the array `v` has no index"]);
    let flood = warnings(&format!("guard x{};", " + (x or x and x)".repeat(100)));
    assert_eq!(flood[10..], ["and 90 more about `test.dve`"]);
}

#[test]
fn an_assignment_of_whole_arrays_copies_one_element_and_shows_the_loop() {
    let (model, warnings) = parse(&one_step("byte v[3], w[3] = {7, 8};", "effect v = w;")).unwrap();
    assert_eq!(explore(&model).states[1][..3], [7, 0, 0]);
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert_says(&warnings[0], "`v = w` copies only the first element");
    assert_says(&warnings[0], "`for (i : 0 .. 2) { v[i] = w[i] }`");
}

#[test]
fn a_label_in_the_place_of_a_location_gets_the_location_that_it_leads_to() {
    let model = model(
        "process T(key i) { state a, b; init a; trans learn: a -> b {}; } process T(1); system async;",
    );
    let error = formula(&model, "E<> T(1).learn").unwrap_err();
    assert_says(&error, "the label of a transition");
    assert_says(&error, "`T(1).b`");
}
