//! `combine`.

use dvecheck::{Checker, ErrorKind, Model, Property, Verdict};
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::*;

/// Goes up and down between 0 and 3, and may stop at 2. It uses the names that `combine` likes.
const WANDERER: &str = "byte x, q0, LTL_property; // } system async;
process q1 {
    state s, t; init s;
    trans s -> s { guard x < 3; effect x = x + 1; }, s -> s { guard x > 0; effect x = x - 1; },
          s -> t { guard x == 2; };
}
/* process Q { */ system async; // }";

fn holds(property: &Property) -> bool {
    Checker::new().workers(1).check(property).unwrap().verdict() == Verdict::Holds
}

/// On each model, the property process must have the verdict of its formula.
fn assert_same_verdicts(formulas: &[&str]) {
    let lockstep = WHEEL.replace("async", "sync");
    let mut verdicts = [0, 0];
    for text in [COUNTER, WHEEL, WANDERER, &watched(WHEEL), &lockstep] {
        let model = Model::parse(text).unwrap();
        for formula in formulas {
            let property = model.formula(formula).unwrap();
            let combined = property.combine().unwrap();
            let process = Model::parse(&combined).unwrap().property_process().unwrap();
            let verdict = holds(&property);
            assert_eq!(holds(&process), verdict, "{combined}");
            verdicts[usize::from(verdict)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > formulas.len()), "{verdicts:?}");
}

#[test]
fn the_property_process_has_the_verdict_of_a_formula_of_ctl() {
    assert_same_verdicts(&[
        "A[] x < 3",
        "not E<> x == 2",
        "A<> x == 2",
        "A (x < 2 U x == 2)",
        "A (x == 0 U x == 2)",
        "A (x == 0 U x == 1)",
        "not E (x < 2 U x == 3)",
        "x == 1 ==> x == 0",
        "A[]<> x > 0",
        "x == 0",
        "A[] true",
        "A<> false",
    ]);
}

#[test]
fn the_property_process_has_the_verdict_of_a_formula_of_ltl() {
    assert_same_verdicts(&[
        "G (x < 3)",
        "X (x == 1)",
        "F G (x > 1)",
        "G (x == 1 -> F (x == 0))",
        "(G F (x == 0)) -> (G F (x == 1))",
        "(x < 2) W (x == 3)",
        "(F (x == 2)) <-> (F (x == 3))",
        "G (x == 1 or x == 2 -> X (x == 0 or x > 1))",
        // The first has an automaton with no transition, and the second one that accepts all.
        "(F (x == 1)) or not (F (x == 1))",
        "(F (x == 1)) and not (F (x == 1))",
    ]);
}

#[test]
fn macros_are_expanded_and_sizes_become_numbers() {
    let desk = Desk::with(COUNTER);
    desk.write(
        "m.mdve",
        "default(N, 1)dnl
const byte K = 1; bool v[N + K]; channel {byte} c[K]; // N stays
forloop(i, 1, N, `process P_`'i { state s; init s; }
')system async;",
    );
    desk.run(&["combine", "m.mdve", "-DN=2", "-D", "K=3"]).code(0).stdout(
        "const byte K = 3; byte v[5]; channel {byte} c[3]; // N stays
process P_1 { state s; init s; }
process P_2 { state s; init s; }
system async;\n",
    );
}

#[test]
fn what_divine_or_its_compilers_misread_is_rewritten() {
    let model = |[globals, clauses, guard]: [&str; 3]| {
        format!(
            "byte a, b; {globals}
            process P {{ state s; {clauses} trans s -> s {{ guard {guard}; }}; }} system async;\n"
        )
    };
    let guard = |guard| ["", "init s;", guard];
    let cases = [
        (guard("a or b and a or b && a"), guard("((a or b) and a or b) && a")),
        (guard("a and b or (a | b & 1)"), guard("a and b or ((a | b) & 1)")),
        (guard("a imply b imply !a"), guard("(not ((not (a)) || (b))) || (not a)")),
        (guard("P.s + (P.s) > 1 and P.s"), guard("(P.s) + (P.s) > 1 and P.s")),
        (
            ["channel c[0]; channel {int} d;", "init s;", "1"],
            ["channel c; channel {int} d[0];", "init s;", "1"],
        ),
        (
            ["const int k, t[2], u[1 + 2] = {7}; int v[2] = {};", "init s;", "1"],
            ["const int k = 0, t[2] = {0, 0}, u[3] = {7, 0, 0}; int v[2] = {0};", "init s;", "1"],
        ),
        (["", "assert s: !a;init s;", "1"], ["", "init s; assert s: not a;", "1"]),
        (["", "commit s;init s;accept s;", "1"], ["", "init s; commit s; accept s; ", "1"]),
    ];
    for (written, expected) in cases {
        let plain = Model::parse(&model(written)).unwrap().plain_text();
        assert_eq!(plain, model(expected));
        assert_eq!(Model::parse(&plain).unwrap().plain_text(), plain);
    }
}

#[test]
fn a_formula_takes_the_place_of_the_property_process() {
    let desk = Desk::with(&watched(COUNTER).replace("{ state q;", "{ byte v[1 + 1]; state q;"));
    desk.run(&["combine", "m.dve"])
        .code(0)
        .stdout(contains("v[2]").and(contains("property Never;")));
    let run = desk.run(&["combine", "m.dve", "A[] x < 9 /* // */"]).code(0);
    let run = run.stderr(contains("takes the place of the model's property process Never"));
    let once = run.stdout(contains("Never").not().and(contains("`A[] x < 9` fails"))).text();
    desk.command(&["combine", "-", "A[] x < 9"]).write_stdin(&*once).assert().stdout(once);
}

#[test]
fn a_property_process_that_the_system_reads_stays_where_it_starts() {
    let text = "byte x;
        process N { const byte t[1 + 1] = {1, 2}; state p, q; init p; accept q; trans p -> q {}; }
        process P { byte v[1 + 2]; state s; init s; trans s -> s { guard N.q; effect x = 1; }; }
        system async property N;";
    let combined = Model::parse(text).unwrap().formula("A[] x == 0").unwrap().combine().unwrap();
    assert!(combined.contains("t[2] = {1, 2}; state p, q; init p; }") && combined.contains("v[3]"));
    assert!(holds(&Model::parse(&combined).unwrap().property_process().unwrap()));
}

#[test]
fn a_property_of_a_file_is_chosen_by_its_number_or_name() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#define top x == 3\n#property A[] not top\n#property ends: A<> top");
    desk.write("one.ltl", "#define top (x == 3)\n#property FGtop");
    for (choice, code) in
        [("--property 1", 1), ("--property ends", 0), ("'A[] top'", 1), ("--properties one.ltl", 0)]
    {
        let run = desk.shell(&format!("dvecheck combine m.dve {choice} | dvecheck check -"));
        run.code(code).stdout(contains("property process LTL_property"));
    }
    desk.run(&["combine", "m.dve"]).code(0).stdout(format!("{COUNTER}\n"));
    desk.run(&["combine", "m.dve", "--properties=m.ctl"]).code(2).stderr(contains("--property"));
}

#[test]
fn what_no_property_process_can_say_is_refused_with_the_reason() {
    let desk = Desk::with(MESSAGES);
    for (formula, reason) in [
        ("E<> n == 1", "some run"),
        ("A[] E<> n == 1", "nested"),
        ("A<> deadlock", "`deadlock`"),
        ("F G deadlock", "`deadlock`"),
        ("A[] len(queue) < 2", "length of a channel"),
    ] {
        desk.run(&["combine", "m.dve", formula]).code(2).stdout("").stderr(contains(reason));
    }
    let refusal = Model::parse(ASSERTING).unwrap().assertions().combine().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);
}

const LAMPS: &str = "enum Light { off, on } Light lamp[2][2]; byte x;
process Switch(key i) {
    state s; init s; fair weak flip;
    trans flip: s -> s { select j : 0 .. 1; effect if (lamp[i][j] == off) { lamp[i][j] = on }; };
}
for (i : 0 .. 1) { process Switch(i); }
system async;";

#[test]
fn the_larger_language_is_written_out_with_its_formula() {
    let desk = Desk::with(LAMPS);
    let run = desk.run(&["combine", "m.dve"]).code(0).stderr(contains("`fair` lines are left out"));
    run.stdout(contains("byte lamp[4]").and(contains("process Switch_1 {")));
    let model = Model::parse(LAMPS).unwrap();
    for (formula, verdict) in
        [("A[] lamp[1][lamp[0][0]] == off", false), ("A[] Switch(1).s and lamp[0][1] <= on", true)]
    {
        let combined = model.formula(formula).unwrap().combine().unwrap();
        assert_eq!(holds(&Model::parse(&combined).unwrap().property_process().unwrap()), verdict);
    }
}

#[test]
fn a_verdict_that_may_need_the_declared_fairness_is_refused() {
    let desk = Desk::with(LAMPS);
    desk.run(&["combine", "m.dve", "A<> lamp[0][0]"]).code(2).stdout("").stderr(contains("`fair`"));
    let desk = Desk::with(&watched(LAMPS));
    desk.run(&["combine", "m.dve"]).code(2).stdout("").stderr(contains("`fair`"));
    let text = Model::parse(&watched(LAMPS)).unwrap().plain_text();
    assert!(text.starts_with("// cannot write") && Model::parse(&text).is_err(), "{text}");
}

#[test]
fn what_divine_cannot_take_gets_a_warning() {
    let reader = MESSAGES.replace("{ sync go!; }", "{ guard Receiver->j == 0; sync go!; }");
    for (model, formula, warning) in [
        (&*WHEEL.replace("async", "sync"), "A<> x", "synchronous"),
        (&WHEEL.replace("x = 1", "x = x ^ 1"), "A<> x", "`^`"),
        (&WHEEL.replace("process P", "process rabin"), "A<> x", "reserves"),
        (&reader, "A<> Receiver->j", "only one process"),
    ] {
        Desk::with(model).run(&["combine", "m.dve", formula]).code(0).stderr(contains(warning));
    }
    Desk::with(&reader).run(&["combine", "m.dve", "A<> n"]).code(0).stderr("");
}
