//! The models in `examples/` have the verdicts that they claim, and their seeded bugs are found.

use serde_json::Value;

use crate::support::*;

/// Verifies an example. Just the `violated` among its `properties` and the built-in ones fail.
#[track_caller]
fn assert_verdicts(model: &str, flags: &[&str], properties: &[&str], violated: &[&str]) {
    let path = format!("{}/examples/{model}.dve", env!("CARGO_MANIFEST_DIR"));
    let run = Desk::with("").run(&[&["verify", &path, "--json"], flags].concat());
    let mut results = run.code(i32::from(!violated.is_empty())).stderr("").objects();
    results.sort_by_key(|result| result["index"].as_u64());
    let verdict = |result: &Value| {
        assert_eq!(result["vacuous"], false, "{result}");
        let name = result["name"].as_str().or(result["formula"].as_str()).unwrap();
        format!("{name} {}", result["verdict"].as_str().unwrap())
    };
    let expected = ["faults", "assertions", "deadlocks"].iter().chain(properties).map(|name| {
        format!("{name} {}", if violated.contains(name) { "violated" } else { "holds" })
    });
    assert_eq!(results.iter().map(verdict).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

const CACHE: &[&str] =
    &["coherent", "fresh_copies", "fresh_memory", "reads_served", "writes_served"];
const PAXOS: &[&str] = &["agreement", "learns_the_choice", "either_can_win", "terminates"];
const ALTERNATING_BIT: &[&str] = &["in_order", "progress"];

#[test]
fn the_cache_is_coherent_and_serves_every_request() {
    assert_verdicts("cache", &[], CACHE, &[]);
}

#[test]
fn a_home_that_forgets_its_readers_leaves_stale_copies() {
    assert_verdicts("cache", &["-D", "BUG=1"], CACHE, &["coherent", "fresh_copies"]);
}

#[test]
fn weak_fairness_alone_lets_a_request_to_the_cache_starve() {
    let weak = include_str!("../../examples/cache.dve").replace("fair strong", "fair weak");
    let desk = Desk::with(&weak);
    desk.write("m.ctl", include_str!("../../examples/cache.ctl"));
    desk.run(&["check", "m.dve", "--property", "writes_served"]).code(1);
}

#[test]
fn paxos_chooses_one_value_and_its_last_ballot_succeeds() {
    assert_verdicts("paxos", &[], PAXOS, &[]);
}

#[test]
fn acceptors_that_break_their_promises_choose_two_values() {
    assert_verdicts("paxos", &["-D", "BUG=1"], PAXOS, &["agreement"]);
}

#[test]
fn the_alternating_bit_gets_every_payload_through_in_order() {
    assert_verdicts("alternating_bit", &[], ALTERNATING_BIT, &[]);
}

#[test]
fn a_sender_that_takes_any_acknowledgement_skips_a_payload() {
    assert_verdicts(
        "alternating_bit",
        &["-D", "BUG=1"],
        ALTERNATING_BIT,
        &["in_order", "progress"],
    );
}

#[test]
fn without_its_declared_fairness_a_link_may_lose_every_frame() {
    assert_verdicts("alternating_bit", &["--fair", "none"], ALTERNATING_BIT, &["progress"]);
}

#[test]
fn weak_fairness_does_not_make_a_lossy_link_deliver() {
    let unfair = include_str!("../../examples/alternating_bit.dve")
        .replace("fair strong deliver;", "fair weak deliver;");
    Desk::with(&unfair).run(&["check", "m.dve", "--property=progress", "--fair=weak"]).code(1);
}
