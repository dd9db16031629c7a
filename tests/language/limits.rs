//! Input below a limit works, input above it is refused, and none overflows the stack.

use std::fmt::Write;

use crate::dve::Source;
use crate::dve::limits::*;
use crate::exercise;
use crate::support::{
    assert_says, explore, formula, ltl_file, model, one_step, parse, property_file,
};

fn numbered(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nested((open, close): (&str, &str), core: &str, levels: usize) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

/// Runs `test` on half the stack that Rust gives a thread. An unoptimised build needs the rest.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn assert_limit(limit: usize, what: &str, text: impl Fn(usize) -> String) {
    parse(&text(limit)).unwrap();
    assert_says(&parse(&text(limit + 1)).unwrap_err(), &format!("too many {what}"));
}

#[test]
fn a_sum_of_five_thousand_terms_works_in_a_guard_and_in_a_formula() {
    let sum = numbered(5000, " + ", |_| "x".into());
    let model = model(&one_step("byte x = 2;", &format!("guard {sum} == 10000;")));
    assert_eq!(explore(&model).states.len(), 2);
    assert_eq!(formula(&model, &format!("A[] {sum} > 0")).unwrap().atoms.len(), 1);
    let choice = numbered(5000, " or ", |n| format!("x == {n}"));
    assert_eq!(formula(&model, &format!("E<> {choice}")).unwrap().atoms.len(), 1);
}

#[test]
fn a_file_of_twenty_megabytes_works() {
    let guard = numbered(100, " || ", |n| format!("((x == {n}) && (y != {n}))"));
    let mut transitions = String::new();
    let mut count = 1;
    while transitions.len() < 20 << 20 {
        write!(transitions, "}},\n a -> b {{ guard {guard}; ").unwrap();
        count += 1;
    }
    let found = explore(&model(&one_step("byte x = 99, y;", &transitions)));
    assert_eq!((found.states.len(), found.transitions), (2, count));
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(64 * FILE_BYTES as u64).unwrap();
    assert_says(&Source::read(file.path()).unwrap_err(), "over the limit of 64 MiB");
}

#[test]
fn each_limit_on_declarations_is_exact() {
    let globals = |text: String| one_step(&text, "");
    assert_limit(NAME_LENGTH, "characters", |n| globals(format!("byte {};", "x".repeat(n))));
    assert_limit(ARRAY_LENGTH, "elements in an array", |n| globals(format!("byte v[{n}];")));
    assert_limit(ARRAY_LENGTH, "items", |n| globals(format!("channel {{int}} q[{n}];")));
    assert_limit(STATE_SLOTS, "values in a state", |n| {
        globals(format!("byte v[30000], w[30000], rest[{}];", n - 60001))
    });
    assert_limit(TABLE_ELEMENTS, "elements in constant arrays", |n| {
        let most = numbered(34, ", ", |i| format!("t{i}[30000]"));
        globals(format!("const byte {most}, rest[{}];", n - 34 * 30000))
    });
    assert_limit(MESSAGE_VALUES, "values in a message", |n| {
        globals(format!("channel {{{}}} c;", numbered(n, ", ", |_| "int".into())))
    });
    assert_limit(DIMENSIONS, "dimensions", |n| globals(format!("byte m{};", "[1]".repeat(n))));
    assert_limit(ARRAY_LENGTH, "names in an enumeration", |n| {
        globals(format!("enum E {{ {} }}", numbered(n, ", ", |i| format!("e{i}"))))
    });
    assert_limit(BOUND_NAMES, "parameters", |n| {
        globals(format!("expression f({}) {{ 1 }}", numbered(n, ", ", |i| format!("p{i}"))))
    });
    assert_limit(LOCATIONS, "locations", |n| {
        let names = numbered(n, ", ", |i| format!("s{i}"));
        format!("process P {{ state {names}; init s0; }} system async;")
    });
    assert_limit(PROCESSES, "processes", |n| {
        numbered(n, "\n", |i| format!("process P{i} {{ state a; init a; }}")) + "system async;"
    });
}

#[test]
fn no_nesting_in_a_model_overflows_the_stack() {
    on_a_small_stack(|| {
        let shapes = [
            (("(", ")"), 1),
            (("- ", ""), 1),
            (("v[", "]"), 1),
            (("1 + (", ")"), 2),
            (("if (1) {", "} else {0}"), 2),
            (("if (", ") {0} else {0}"), 2),
            (("forall (i : 0 .. 0) {", "}"), 2),
            (("sum (i : 0 .. ", ") {0}"), 2),
            (("0 imply 1 or 1 | 1 == 1 < 1 << 1 + 1 * (", ")"), 9),
        ];
        for (shape, cost) in shapes {
            let text = |n| one_step("byte v[1];", &format!("guard {};", nested(shape, "0", n)));
            assert_limit(NESTING / cost, "levels of nesting", text);
            exercise::model(text(NESTING / cost).as_bytes());
            assert_says(&parse(&text(100_000)).unwrap_err(), "too many levels of nesting");
        }
    });
}

#[test]
fn no_nesting_in_a_formula_overflows_the_stack() {
    on_a_small_stack(|| {
        let model = model(exercise::MODEL);
        let shapes = [
            ("(", ")"),
            ("not ", ""),
            ("v[", "]"),
            ("A[", "]"),
            ("EX ", ""),
            ("not A[]<> ", ""),
            ("AG (", ")"),
            ("E (x U ", ")"),
            ("A[", " U x]"),
            ("(", " ==> x)"),
            ("x ==> (", ")"),
            ("(EX x and ", ")"),
            ("(x or 1 + ", ")"),
            ("(deadlock or x imply ", " ==> x)"),
            ("deadlock imply ", ""),
            ("deadlock -> ", ""),
            ("x <-> ", ""),
            ("G ", ""),
            ("x U ", ""),
            ("(", " W x)"),
            ("exists (i : 0 .. 0) { EX ", "}"),
            ("if (x) {", "} else {0}"),
        ];
        for shape in shapes {
            let text = |levels| nested(shape, "x", levels);
            let deepest = (1..=NESTING).rfind(|&n| formula(&model, &text(n)).is_ok()).unwrap();
            assert!(deepest >= NESTING / 8, "{shape:?} nests only {deepest} times");
            exercise::properties(text(deepest).as_bytes());
            assert_says(&formula(&model, &text(100_000)).unwrap_err(), "too many levels");
        }
    });
}

#[test]
fn no_nesting_in_an_ltl_file_overflows_the_stack() {
    on_a_small_stack(|| {
        let model = model(exercise::MODEL);
        for shape in [
            ("(", ")"),
            ("!", ""),
            ("G", ""),
            ("xU", ""),
            ("x^", ""),
            ("F(x+", ")*y"),
            ("forall (i : 0 .. 0) {", "}"),
        ] {
            let text = |levels| format!("#property {}", nested(shape, "x", levels));
            let deepest = (1..=NESTING).rfind(|&n| ltl_file(&model, &text(n)).is_ok()).unwrap();
            assert!(deepest >= NESTING / 8, "{shape:?} nests only {deepest} times");
            exercise::ltl(text(deepest).as_bytes());
        }
    });
}

#[test]
fn definitions_cannot_grow_or_nest_without_bound() {
    let model = model(exercise::MODEL);
    let tower = |body: fn(usize) -> String| {
        let lines = numbered(1000, "\n", |n| format!("#define d{} {}", n + 1, body(n)));
        property_file(&model, &format!("#define d0 x\n{lines}")).unwrap_err()
    };
    assert_says(&tower(|n| format!("d{n} + d{n}")), "too many bytes in the expansions");
    assert_says(&tower(|n| format!("E (d{n} U d{n})")), "too many bytes in the expansions");
    assert_says(&tower(|n| format!("EX d{n}")), "too many levels of nesting");
}

#[test]
fn no_nesting_of_macros_loops_or_effects_overflows_the_stack() {
    on_a_small_stack(|| {
        let tower = |n| {
            let macros = numbered(n, " ", |i| format!("expression m{}(k) {{ m{i}(k) }}", i + 1));
            one_step(
                &format!("byte x; expression m0(k) {{ k }} {macros}"),
                &format!("guard m{n}(x);"),
            )
        };
        let guard = |shape, n| {
            let globals = "byte v[1]; expression f(k) { v[v[v[v[k]]]] }";
            one_step(globals, &format!("guard {};", nested(shape, "0", n)))
        };
        let effect =
            |shape, n| one_step("byte x;", &format!("effect {};", nested(shape, "x = 1", n)));
        let loops = |n| {
            let loops = nested(("for (i : 0 .. 0) {", "}"), "process T();", n);
            format!("process T() {{ state a; init a; }} {loops} system async;")
        };
        let texts: [&dyn Fn(usize) -> String; 5] = [
            &tower,
            &|n| guard(("f(", ")"), n),
            &|n| effect(("if (x) {", "}"), n),
            &|n| effect(("for (i : 0 .. 0) {", "}"), n),
            &loops,
        ];
        for text in texts {
            let deepest = (1..=NESTING).rfind(|&n| parse(&text(n)).is_ok()).unwrap();
            assert!(deepest >= NESTING / 16, "only {deepest} levels: {}", text(1));
            exercise::model(text(deepest).as_bytes());
            assert_says(&parse(&text(10_000)).unwrap_err(), "too many levels of nesting");
        }
    });
}

#[test]
fn an_expansion_past_the_limit_is_refused() {
    let doubling = numbered(60, " ", |i| format!("expression m{}() {{ m{i}() + m{i}() }}", i + 1));
    let globals =
        format!("byte x; expression twice(k) {{ k + k }} expression m0() {{ x }} {doubling}");
    for (body, words) in [
        ("select i : -2147483648 .. 2147483647;", "4294967296 copies"),
        ("select i : 0 .. 255, j : 0 .. 255, k : 0 .. 255;", "16777216 copies"),
        ("effect for (i : 1 .. 9999) { x = sum (j : 1 .. 9999) { 1 } };", "99980001 copies"),
        ("guard m60();", "too many bytes"),
        (&format!("guard {};", nested(("twice(", ")"), "x", 40)), "too many bytes"),
    ] {
        assert_says(&parse(&one_step(&globals, body)).unwrap_err(), words);
    }
    let many = "process T(key i) { state a; init a; } for (i : 0 .. 99999) { process T(i); }";
    assert_says(&parse(&format!("{many} system async;")).unwrap_err(), "too many processes");
}

#[test]
fn a_hundred_instances_may_each_select_from_a_hundred_values() {
    let text = "process T(key i) { state a, b; init a; trans a -> b { select j : 0 .. 99; guard T(j).a; }; }
                for (i : 0 .. 99) { process T(i); } system async;";
    assert_eq!(model(text).transitions.len(), 10_000);
}
