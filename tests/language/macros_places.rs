//! Lines and messages point into the user's file, through macros too.

use crate::dve::{Diagnostic, Source};
use crate::macros::{RELAY, read};
use crate::support::assert_says;

fn error(old: &str, new: &str, pairs: &str) -> Diagnostic {
    assert!(RELAY.contains(old));
    read(&Source::new("relay.mdve", RELAY.replace(old, new)), pairs).unwrap_err()
}

#[test]
fn a_transition_has_its_own_line_or_that_of_the_channel_that_made_it() {
    let (source, model) = read(&Source::new("relay.mdve", RELAY), "N=2").unwrap();
    let lines = model.transitions.iter().map(|each| source.line_of(each.span.start));
    assert_eq!(lines.collect::<Vec<_>>(), [17, 18, 19, 17, 18, 19, 9, 9, 9, 9]);
}

#[test]
fn diverted_text_keeps_its_line() {
    let text = "divert(1)\nprocess P { state a; init a; trans a -> a {}; }\n\
                divert(0)byte x;\nundivert(1)system async;";
    let (source, model) = read(&Source::new("test.mdve", text), "").unwrap();
    assert_eq!(source.line_of(model.transitions[0].span.start), 2);
}

#[test]
fn an_error_in_a_body_shows_the_call_and_the_expanded_line() {
    let error = error("effect seen[$1]", "effect sean[$1]", "");
    assert_eq!(error.position(), Some((17, 49)));
    assert_says(&error, "effect sean[$1] = true;");
    assert_says(&error, "23 | forloop(i, 0, N - 1, `station(i)')");
    assert_says(&error, "this reads: idle -> busy { sync link_0_out?lap; effect sean[0] = 1; },");
}

#[test]
fn an_error_in_plain_text_reads_as_in_a_plain_file() {
    let error = error("system async;", "system asink;", "");
    assert_eq!(error.position(), Some((25, 8)));
    assert!(!error.to_string().contains("expansion"), "{error}");
}

#[test]
fn text_from_a_builtin_or_a_parameter_points_at_its_use() {
    assert_eq!(error("LAPS = 2", "LAPS = eval(200 + 100)", "").position(), Some((6, 19)));
    assert_eq!(error("LAPS = 2", "LAPS = N + 255", "N=2").position(), Some((6, 19)));
    assert_eq!(
        error("queue(log, 2)", "queue(log, 2) byte x = top(x);", "").position().unwrap().0,
        8
    );
}

#[test]
fn a_failing_builtin_in_a_body_shows_the_call_in_the_file() {
    let error = error("% N)", "% (N - 3))", "");
    assert_eq!(error.position(), Some((5, 18)));
    assert_says(&error, "`(0 + 1) % (3 - 3)`: it divides by zero");
    assert_says(&error, "23 | forloop(");
}
