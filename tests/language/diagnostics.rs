//! What users are told about a model that is wrong or doubtful.

use crate::dve::{self, Source};
use crate::support::{assert_says, one_step, parse};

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
            ("byte v[2]@[2];", "only one dimension"),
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
            ("sync link?@1;", "expected a variable"),
            ("sync @q!1;", "passes 2 values, but here 1 value"),
            ("sync link!1; }, -> a { sync @link?;", "first used with 1 value"),
        ],
    );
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
            ("@channel c; state a; init a;", "cannot be local"),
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
            ("process P ... @byte x;", "before the first process"),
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
