//! The corners of what we add to DVE: in the interpreter, in native code and in plain DVE.

use dvecheck::internals::dve::interpreter::successors;
use dvecheck::internals::dve::model::VariableId;

use crate::agreement::agree;
use crate::parse;
use crate::plain_text::keeps_its_steps;

const GLOBALS: &str = "enum Kind { ack, nack, data } Kind k; byte x, y, two = 2, m[2][3];
    channel c; channel {byte, byte} d[0]; channel {Kind} e[0]; channel {Kind, byte} q[2];";

/// What each step does, where each process has one transition with one of these bodies.
fn steps(bodies: &[&str]) -> Vec<String> {
    let process = |(number, body)| {
        format!("process P{number} {{ state a, b; init a; trans a -> b {{ {body} }}; }}")
    };
    let processes: String = bodies.iter().enumerate().map(process).collect();
    let text = format!("{GLOBALS} {processes} system async;");
    let model = parse(&text);
    assert_eq!(agree(&model, 20, |native| native), 0);
    assert_eq!(keeps_its_steps(&text), Ok(()));
    let changes = |next: Vec<i32>| {
        let mut changes = Vec::new();
        for (id, variable) in model.variables.iter().enumerate() {
            for slot in variable.slots.clone().filter(|&slot| next[slot] != model.initial[slot]) {
                let value = model.value_text(variable.ty, next[slot]);
                changes.push(format!("{} = {value}", model.slot_name(VariableId(id), slot)));
            }
        }
        changes.join(", ")
    };
    let outcomes = successors(&model, &model.initial).map(|step| step.outcome);
    outcomes.map(|outcome| outcome.map_or_else(|fault| fault.kind.to_string(), changes)).collect()
}

const NO_STEP: [&str; 0] = [];

#[test]
fn each_index_is_checked_against_its_own_bound() {
    assert_eq!(steps(&["effect m[1][two] = 7;"]), ["m[1][2] = 7"]);
    let outside = |array, length, index| {
        [format!("index out of bounds: `{array}` has length {length}, but the index is {index}")]
    };
    assert_eq!(steps(&["effect x = m[0][two + 1];"]), outside("m[0]", 3, 3));
    assert_eq!(steps(&["effect m[1][x - 1] = 0;"]), outside("m[1]", 3, -1));
    assert_eq!(steps(&["effect m[two][0] = 0;"]), outside("m", 2, 2));
}

#[test]
fn a_value_that_does_not_fit_is_told_with_its_element_and_type() {
    let misfit = |what| [format!("value out of range: {what}")];
    assert_eq!(steps(&["effect m[1][2] = x - 1;"]), misfit("-1 does not fit the byte `m[1][2]`"));
    assert_eq!(steps(&["effect k = two;"]), ["k = data"]);
    assert_eq!(steps(&["effect k = two + 1;"]), misfit("3 does not fit the Kind `k`"));
    assert_eq!(steps(&["sync c!two + 1;", "sync c?k;"]), misfit("3 does not fit the Kind `k`"));
    let unsent = misfit("256 does not fit the Kind that `e` passes");
    assert_eq!(steps(&["sync e!two * 128;", "sync e?x;"]), unsent);
}

#[test]
fn only_the_branch_that_is_taken_can_fault() {
    assert_eq!(steps(&["effect y = if (x) { 1 / x } else { 5 };"]), ["y = 5"]);
    assert_eq!(steps(&["effect if (two < 2) { m[two][0] = 1 / x } else { y = 5 };"]), ["y = 5"]);
    assert_eq!(steps(&["effect if (x - 1) { y = 1 / x };"]), ["division by zero"]);
}

#[test]
fn the_condition_of_an_effect_is_evaluated_once() {
    assert_eq!(steps(&["effect if (x == 0) { x = 1, y = 1 } else { y = 2 };"]), ["x = 1, y = 1"]);
}

#[test]
fn a_global_under_an_if_conflicts_though_it_is_not_assigned() {
    let found = steps(&["sync c!; effect if (y) { x = 1 };", "sync c?; effect x = 2, y = 0;"]);
    assert_eq!(found, ["write conflict: two processes assign `x` in one step"]);
}

#[test]
fn a_rendezvous_is_a_step_only_where_the_cast_value_equals_the_pattern() {
    let found =
        steps(&["sync d!{two + 255, 9};", "sync d?{1, x};", "sync d?{2, y};", "sync d?{k, y};"]);
    assert_eq!(found, ["x = 9", "k = nack, y = 9"]);
    assert_eq!(steps(&["sync d!;", "sync d?{0, x};"]), NO_STEP);
    assert_eq!(steps(&["sync e!two + 1;", "sync e?ack;"]), NO_STEP);
}

#[test]
fn patterns_are_compared_before_any_value_is_stored() {
    assert_eq!(steps(&["sync d!{5, x};", "sync d?{x, 0};"]), ["x = 5"]);
    assert_eq!(steps(&["sync d!{5, x};", "sync d?{x, 5};"]), NO_STEP);
}

#[test]
fn a_pair_that_does_not_match_has_no_fault() {
    for (sender, receiver) in [
        ("sync d!{9, 1};", "sync d?{k, 0};"),
        ("sync d!{1 / x, 1};", "sync d?{y, 0};"),
        ("sync d!{1 / x, two};", "sync d?{0, 0};"),
        ("guard 1 / x; sync c!two;", "sync c?0;"),
        ("sync c!1;", "guard 1 / x; sync c?0;"),
        ("sync c!1; effect x = 1;", "sync c?0; effect x = 1;"),
        ("guard x; sync c!1 / x;", "sync c?0;"),
    ] {
        assert_eq!(steps(&[sender, receiver]), NO_STEP, "{sender} {receiver}");
    }
}

#[test]
fn a_value_that_cannot_be_known_matches_and_spoils_the_step() {
    for sender in ["sync c!1 / x;", "guard 1 / x; sync c!x;", "guard 1 / x; sync c!1 + m[x][x];"] {
        assert_eq!(steps(&[sender, "sync c?0;"]), ["division by zero"], "{sender}");
    }
}

#[test]
fn a_pattern_on_a_buffer_blocks_before_the_guard_can_fault() {
    let text = format!(
        "{GLOBALS} process P {{ state a, b, c, d; init a; trans
             a -> b {{ sync q!{{nack, 7}}; }}, b -> c {{ sync q!{{ack, len(q)}}; }},
             c -> d {{ guard 1 / x; sync q?{{ack, y}}; }},
             c -> d {{ guard len(q) == 2; sync q?{{nack, m[x][x]}}; effect x = 1; }},
             d -> d {{ guard m[0][0] == 7; sync q?{{ack, 1}}; }}; }}
         system async;"
    );
    let model = parse(&text);
    let states = crate::reachable(&model, 10);
    let counts = states.iter().map(|state| successors(&model, state).count());
    assert_eq!(counts.collect::<Vec<_>>(), [1, 1, 1, 1, 0]);
    assert_eq!((agree(&model, 10, |native| native), keeps_its_steps(&text)), (0, Ok(())));
}

#[test]
fn a_transition_is_named_with_its_instance_label_and_choices() {
    let model = parse(
        "enum Kind { ack, nack }
         process Node(key i) { state a; init a;
             trans send: a -> a { select to : 3 .. 3, kind : Kind; }, a -> a {}; }
         process Node(2); system async;",
    );
    let names = successors(&model, &model.initial).map(|step| model.describe(step.fired[0]));
    let send = |kind| format!("Node(2): send: a -> a [to = 3, kind = {kind}]");
    assert_eq!(names.collect::<Vec<_>>(), [send("ack"), send("nack"), "Node(2): a -> a".into()]);
}
