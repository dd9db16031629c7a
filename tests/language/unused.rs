//! Channels, messages and variables that a model has in vain.

use crate::dve::{self, Diagnostic, Source};
use crate::support::{assert_says, formula};

/// A model with one process for each list of transition bodies, and a formula about it.
fn unused(globals: &str, processes: &[&[&str]], property: &str) -> Vec<Diagnostic> {
    let mut text = format!("{globals}\n");
    for (name, bodies) in ["P", "Q"].iter().zip(processes) {
        let transitions: Vec<_> =
            bodies.iter().map(|body| format!("a -> a {{ {body} }}")).collect();
        text +=
            &format!("process {name} {{ state a; init a; trans\n{}; }}\n", transitions.join(","));
    }
    let source = Source::new("test.dve", text + "system async;");
    let (model, warnings) = dve::parse(&source).unwrap();
    assert_eq!(warnings, []);
    dve::unused(&model, &source, &formula(&model, property).unwrap().atoms)
}

fn messages(warnings: &[Diagnostic]) -> Vec<&str> {
    warnings.iter().map(Diagnostic::message).collect()
}

const NO_RECEIVER: &str = "the send on `c` has no receiver";
const NO_SENDER: &str = "the receive on `c` has no sender";

#[test]
fn a_lonely_send_and_an_idle_channel_are_shown_at_their_places() {
    let found = unused("channel c, idle;", &[&["sync c!;", "sync c!;"]], "true");
    assert_eq!(messages(&found), [NO_RECEIVER, "the channel `idle` is never used"]);
    assert_eq!((found[0].position(), found[1].position()), (Some((3, 15)), Some((1, 12))));
    assert_says(&found[0], "1 more");
}

#[test]
fn a_rendezvous_needs_a_partner_in_another_process_and_a_queue_does_not() {
    let (send, receive, queue) = ("sync c!;", "sync c?;", "channel {byte} c[1];");
    let cases: [(_, &[&[_]], &[_]); 7] = [
        ("channel c;", &[&[send], &[receive]], &[]),
        ("channel c;", &[&[send, receive], &[send, receive]], &[]),
        ("channel c;", &[&[send, receive]], &[NO_RECEIVER, NO_SENDER]),
        ("channel c;", &[&[send, receive], &[send]], &[NO_RECEIVER]),
        (queue, &[&[send, receive]], &[]),
        (queue, &[&[send], &[send]], &[NO_RECEIVER]),
        (queue, &[&[receive]], &[NO_SENDER]),
    ];
    for (globals, processes, expected) in cases {
        assert_eq!(messages(&unused(globals, processes, "true")), expected, "{processes:?}");
    }
}

#[test]
fn a_variable_is_unused_only_if_nothing_at_all_names_it() {
    let globals = "byte seed, g = seed, v[2], i, sent, got, set, asked, idle; channel c;";
    let bodies: [&[&str]; 2] = [&["guard g; sync c!sent;"], &["sync c?got; effect v[i] = set;"]];
    let found = unused(globals, &bodies, "A[] asked < 2");
    assert_eq!(messages(&found), ["the variable `idle` is never used"]);
    assert_eq!(found[0].position(), Some((1, globals.find("idle").unwrap() + 1)));
}

#[test]
fn assertions_and_the_property_process_use_variables_and_a_local_hides_a_global() {
    let text = "byte x, y, z; process P { byte z, w; state a; init a; assert a: x + z; }
                process N { state q; init q; trans q -> q { guard y; }; } system async property N;";
    let source = Source::new("test.dve", text);
    let found = dve::unused(&dve::parse(&source).unwrap().0, &source, &[]);
    let expected = ["the variable `z` is never used", "the variable `P->w` is never used"];
    assert_eq!(messages(&found), expected);
}

#[test]
fn a_flood_of_unused_names_is_counted() {
    let globals: String = (0..500).map(|n| format!("byte x{n};")).collect();
    let found = unused(&globals, &[&[""]], "true");
    assert_eq!(messages(&found)[10..], ["and 490 more about `test.dve`"]);
}
