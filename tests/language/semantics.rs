//! The rules of DVE, each on a model made for it.

use crate::dve::interpreter::{FaultKind, evaluate, failed_assertion, holds, successors};
use crate::dve::{Atom, Interpreted, Model, ModelSpace};
use crate::exercise::MODEL;
use crate::space::{StateSpace, Steps};
use crate::support::{explore, formula, model, one_step};

fn value(expression: &str) -> Result<i32, FaultKind> {
    let globals = "const byte t[3] = {4, 5}; byte v[2] = {6, 7};";
    let model = model(&one_step(globals, &format!("guard {expression};")));
    evaluate(&model, model.transitions[0].guard.as_ref().unwrap(), &model.initial)
}

#[track_caller]
fn assert_values(cases: &[(&str, i32)]) {
    for &(expression, expected) in cases {
        assert_eq!(value(expression), Ok(expected), "{expression}");
    }
}

/// A model whose processes `S` and `R` each have one transition from `a` to `b`.
fn pair(globals: &str, first: &str, second: &str) -> String {
    let process =
        |name, body| format!("process {name} {{ state a, b; init a; trans a -> b {{ {body} }}; }}");
    format!("{globals} {} {} system async;", process("S", first), process("R", second))
}

fn is_true(model: &Model, condition: &str, state: &[i32]) -> bool {
    holds(model, &formula(model, condition).unwrap().atoms[0], state).unwrap()
}

/// All runs end in one deadlock, where `condition` is true.
#[track_caller]
fn assert_ends_with(text: &str, condition: &str) {
    let model = model(text);
    let found = explore(&model);
    assert_eq!((found.deadlocks.len(), &found.faults[..]), (1, &[][..]));
    assert!(is_true(&model, condition, &found.deadlocks[0]), "{:?}", found.deadlocks[0]);
}

/// Each fault as the user hears of it.
fn faults(text: &str) -> Vec<String> {
    let model = model(text);
    let faults = explore(&model).faults.into_iter();
    faults.map(|fault| format!("{}: {}", model.describe(fault.transition), fault.kind)).collect()
}

/// The sound states, the steps and the sound deadlocks.
fn counts(text: &str) -> (usize, usize, usize) {
    let found = explore(&model(text));
    (found.states.len(), found.transitions, found.deadlocks.len())
}

#[test]
fn operators_bind_by_divines_table_and_group_to_the_left() {
    assert_values(&[
        ("2 + 3 * 4", 14),
        ("20 - 5 - 3", 12),
        ("3 << 1 + 1", 12),
        ("1 < 1 << 1", 1),
        ("0 == 3 < 2", 1),
        ("6 & 6 == 6", 0),
        ("8 | 3 & 1", 1),
        ("8 | 3 ^ 9", 2),
        ("2 and 4 | 0", 1),
        ("true || true && false", 0),
        ("false imply true imply false", 0),
        ("false and true imply false", 1),
        ("not 5 == 1", 0),
        ("!0 + ~0 - -2", 2),
    ]);
}

#[test]
fn arithmetic_wraps_at_32_bits_and_rounds_toward_zero() {
    assert_values(&[
        ("2147483647 + 2", -2147483647),
        ("-2147483648 / -1", i32::MIN),
        ("-2147483648 % -1", 0),
        ("-9 / 4", -2),
        ("-9 % 4", -1),
        ("3 << 34", 12),
        ("-16 >> 2", -4),
        ("010", 10),
    ]);
}

#[test]
fn a_negative_side_of_a_connective_is_true_only_on_the_left() {
    assert_values(&[("-3 or 0", 1), ("0 or -3", 0), ("-3 and 3", 1), ("3 imply -3", 0)]);
}

#[test]
fn connectives_skip_a_right_side_that_would_fault() {
    assert_values(&[("0 and 1 / 0", 0), ("2 or v[9]", 1), ("0 imply 1 % 0", 1)]);
    assert_eq!(value("1 and 1 % 0"), Err(FaultKind::DivisionByZero));
}

#[test]
fn constant_arrays_are_padded_and_checked_like_variables() {
    assert_values(&[("t[1]", 5), ("t[2]", 0), ("t", 4), ("v", 6)]);
    for outside in ["t[3]", "t[-1]", "v[2]"] {
        assert!(matches!(value(outside), Err(FaultKind::OutOfBounds { .. })), "{outside}");
    }
}

#[test]
fn initial_values_see_earlier_declarations_and_surplus_ones_are_dropped() {
    let globals = "const byte N = 2; byte x = N + 1, v[N * 1] = {x, x * x, 999}; int w[N] = {-x};";
    assert_eq!(model(&one_step(globals, "")).initial, [3, 3, 9, -3, 0, 0]);
}

#[test]
fn a_local_hides_a_global_but_a_location_does_not() {
    let text = "byte x = 1, b = 7, seen;
        process P { byte x = 2; state a, b; init a; trans a -> b { effect seen = x * b; }; }
        system async;";
    assert_ends_with(text, "seen == 14 and x == 1 and P->x == 2");
}

#[test]
fn effects_run_in_order_after_the_move() {
    let text = one_step("byte i, v[3];", "effect i = P.b + 1, v[i] = i + 3;");
    assert_ends_with(&text, "v[2] == 5");
}

#[test]
fn a_fault_names_its_kind_and_transition() {
    let cases = [
        ("effect x = 256;", "value out of range: 256 does not fit the byte `x`"),
        ("effect n = -32769;", "value out of range: -32769 does not fit the int `n`"),
        ("effect v[2] = 0;", "index out of bounds: `v` has length 2, but the index is 2"),
        ("guard 1 / x;", "division by zero"),
    ];
    for (body, kind) in cases {
        assert_eq!(faults(&one_step("byte x, v[2]; int n;", body)), [format!("P: a -> b: {kind}")]);
    }
}

#[test]
fn a_rendezvous_passes_values_then_runs_the_receiver_then_the_sender() {
    let text = pair(
        "channel c; byte got, first, second;",
        "sync c!4 + S.b; effect second = first * 2 + R.b;",
        "sync c?got; effect first = got + S.a;",
    );
    assert_ends_with(&text, "got == 4 and first == 5 and second == 11");
}

#[test]
fn later_values_see_earlier_ones_but_indices_see_the_old_state() {
    let text = pair("channel c; byte i, v[3];", "sync c!{2, i + 5};", "sync c?{i, v[i]};");
    assert_ends_with(&text, "v[0] == 7 and v[2] == 0");
}

#[test]
fn partners_conflict_on_assigned_globals_but_not_on_a_target() {
    let globals = "channel c; byte v[2];";
    assert_eq!(
        faults(&pair(globals, "sync c!; effect v[0] = 0;", "sync c?; effect v[1] = 0;")),
        ["R: a -> b: write conflict: two processes assign `v` in one step"]
    );
    assert_ends_with(
        &pair(globals, "sync c!3; effect v[1] = v[1] * 2;", "sync c?v[1];"),
        "v[1] == 6",
    );
}

#[test]
fn a_spoilt_pair_leaves_the_other_pairs_alone() {
    let text = "channel c; byte zero;
        process S { state a, b; init a; trans a -> b { sync c!; }, a -> b { sync c?; }; }
        process R { state a, b; init a; trans a -> b { guard 1 / zero; sync c?; }, -> b { sync c?; }; }
        system async;";
    assert_eq!((counts(text), faults(text).len()), ((2, 2, 1), 1));
}

#[test]
fn a_faulting_guard_is_no_step_while_its_transition_is_blocked() {
    for sync in ["c!", "c?", "q?"] {
        let body = format!("guard 1 / 0; sync {sync};");
        assert_eq!(counts(&one_step("channel c; channel {int} q[1];", &body)), (1, 0, 1));
    }
}

#[test]
fn a_typed_rendezvous_wraps_values_and_must_not_lose_one() {
    let globals = "channel {byte, int} c[0]; int x = 1, y = 1;";
    assert_ends_with(
        &pair(globals, "sync c!{-1, 32768};", "sync c?{x, y};"),
        "x == 255 and y == -32768",
    );
    assert_ends_with(&pair(globals, "sync c!;", "sync c?{x, y};"), "R.b and x + y == 2");
    assert!(faults(&pair(globals, "sync c!{1, 2};", "sync c?;"))[0].contains("lost value"));
}

#[test]
fn a_buffer_is_a_bounded_queue_that_acts_after_the_effects() {
    let text = "channel {byte, int} q[2]; byte i, early = 9, v[2]; int y;
        process P { state a, b, c, d, e, overfull; init a; trans
            a -> b { sync q!{i, -i}; effect i = 1; },
            b -> c { sync q!; },
            c -> overfull { sync q!; },
            c -> d { sync q?{v[i], y}; effect early = v[1], i = 0; },
            d -> e { sync q?; }; }
        system async;";
    assert_ends_with(text, "P.e and v[0] == 0 and v[1] == 1 and y == -1 and early == 0");
}

#[test]
fn an_emptied_buffer_forgets_what_it_held() {
    let text = "channel {byte} q[1];
        process P { state a; init a; trans a -> a { sync q!1; }, -> a { sync q!2; }, -> a { sync q?; }; }
        system async;";
    assert_eq!(counts(text), (3, 4, 0));
}

#[test]
fn only_committed_processes_move_while_one_is_committed() {
    let with = |commit: &str| {
        format!(
            "channel c;
            process S {{ state a, b; commit a; init a; trans a -> b {{ sync c!; }}; }}
            process R {{ state a, b; init a; {commit} trans a -> b {{ sync c?; }}; }}
            process Other {{ state a; init a; trans a -> a {{ guard 1 / S.b; }}; }}
            system async;"
        )
    };
    assert_eq!(counts(&with("")), (1, 0, 1));
    assert_eq!(counts(&with("commit a;")), (2, 2, 0));
}

#[test]
fn synchronous_processes_all_start_from_the_old_state() {
    let in_step =
        |first, second| pair("byte x = 1, y = 2;", first, second).replace("async", "sync");
    assert_ends_with(&in_step("effect x = y + R.b;", "effect y = x + S.b;"), "x == 2 and y == 1");
    assert_eq!(counts(&in_step("", "guard false;")), (1, 0, 1));
    assert!(faults(&in_step("effect x = 1;", "effect x = 1;"))[0].contains("write conflict"));
}

#[test]
fn a_synchronous_step_is_any_choice_of_one_transition_each() {
    let text = "process P { state a, b, c; init a; trans a -> b {}, -> c {}; }
        process Q { state a, b, c; init a; trans a -> a {}, -> b {}, -> c {}; }
        system sync;";
    assert_eq!(counts(text), (7, 6, 6));
}

#[test]
fn an_assertion_fails_where_it_is_zero_or_faults() {
    let model = model(
        "int x = -1;
        process P { state a, b; init a; assert a: 1 / x, b: false;
            trans a -> a { guard x < 2; effect x = x + 1; }; }
        system async;",
    );
    let states = explore(&model).states;
    let failing = states.iter().filter(|state| failed_assertion(&model, state).is_some());
    assert_eq!(failing.map(|state| state[0]).collect::<Vec<_>>(), [0, 2]);
}

fn watched(system: &str, transitions: &str) -> String {
    let never = format!("process Never {{ state q, r; init q; accept r; trans {transitions}; }}");
    system.replace("system async", &format!("{never} system async property Never"))
}

#[test]
fn the_property_reads_the_old_state_and_moves_alone_at_a_deadlock() {
    let model = model(&watched(&one_step("", ""), "q -> r { guard P.a; }, r -> r {}"));
    let last = explore(&model).states.pop().unwrap();
    assert_eq!(holds(&model, &Atom::Accepting, &last), Ok(true));
    let [step] = &successors(&model, &last).collect::<Vec<_>>()[..] else { panic!("one step") };
    assert_eq!((model.describe(step.fired[0]), &step.outcome), ("Never: r -> r".into(), &Ok(last)));
}

#[test]
fn a_fault_of_the_system_is_no_deadlock_and_pairs_with_each_move_of_the_property() {
    let faulty = one_step("", "guard 1 / 0;");
    assert_eq!(counts(&watched(&faulty, "q -> q {}, q -> r {}")), (1, 2, 0));
    assert_eq!(counts(&watched(&faulty, "r -> r {}")), (1, 0, 1));
}

#[test]
fn a_model_without_its_property_is_the_system_alone() {
    for kind in ["async", "sync"] {
        let text = watched(&one_step("", ""), "q -> r { guard P.b; }").replace("async", kind);
        let (whole, alone) = (model(&text), model(&text).without_property());
        assert_eq!((explore(&whole).states.len(), explore(&alone).states.len()), (1, 2), "{kind}");
        assert_eq!(whole.initial, alone.initial);
    }
}

#[test]
fn the_interpreted_space_has_the_interpreters_steps() {
    let model = model(MODEL);
    let monitor = dvecheck::internals::machine::monitor::Monitor::start(Default::default());
    let space = Interpreted::new(&model, &[], &monitor);
    let mut out = Steps::new(&space);
    for state in explore(&model).states {
        dvecheck::internals::space::clear(&mut out);
        space.successors(&space.encode(&state).unwrap(), &mut out);
        let decoded: Vec<_> = out.iter().map(|(_, next)| space.decode(next)).collect();
        let steps: Vec<_> = successors(&model, &state).collect();
        assert_eq!(decoded.len() + out.faults() as usize, steps.len());
        assert_eq!(decoded, steps.into_iter().flat_map(|step| step.outcome).collect::<Vec<_>>());
    }
    assert_eq!(space.encode(&vec![-1; model.initial.len()]), None);
}
