//! A property that is one `forall` is checked by its instances, and reported once.

use predicates::str::contains;

use crate::support::{Desk, Printed};

/// Each node goes on once, but for the one that is `STUCK`.
const NODES: &str = "input byte STUCK = 2;
process Node(key i) { state off, on; init off; trans off -> on { guard i != STUCK; }; }
for (i : 0 .. 3) { process Node(i); }
system async;";

fn forall(body: &str) -> String {
    format!("forall (r : 0 .. 3) {{ {body} }}")
}

#[test]
fn a_violation_names_the_value_with_or_without_a_trace() {
    let desk = Desk::with(NODES);
    for body in ["A<> Node(r).on", "F Node(r).on", "E<> Node(r).on", "A[] E<> Node(r).on"] {
        let formula = forall(body);
        desk.run(&["check", "m.dve", &formula]).code(1).stdout(contains("(for r = 2)"));
        let result = desk.run(&["check", "m.dve", &formula, "--json"]).object();
        assert_eq!(result["false_conjuncts"][0], format!("`{body}` is false for r = 2"));
        let holds = desk.run(&["check", "m.dve", &formula, "-D", "STUCK=9", "--json"]).code(0);
        assert_eq!(holds.object()["verdict"], "holds");
    }
}

#[test]
fn the_instances_get_the_algorithms_that_nested_ctl_does_not() {
    let desk = Desk::with(NODES);
    let nested = forall("forall (s : 0 .. 3) { r != s imply (Node(r).on ==> Node(s).on) }");
    let check = ["check", "m.dve", &nested, "--algorithm", "peel", "--store", "compact"];
    desk.run(&check).code(1).stdout(contains("(for r = 0, s = 2)"));
    desk.run(&[&check[..], &["-D", "STUCK=9"]].concat()).code(0);
}

#[test]
fn the_instances_of_an_invariant_share_the_shortest_counterexample() {
    let formula = forall("A[] (Node(r).on imply r == 0 and Node(1).off)");
    let run = Desk::with(NODES).run(&["check", "m.dve", &formula, "--cores", "1"]);
    run.code(1).stdout(contains("is false for r = 1")).stdout(contains("1 step"));
}

#[test]
fn each_property_of_a_file_has_one_result_and_is_vacuous_only_if_all_its_instances_are() {
    let desk = Desk::with(NODES);
    let bodies = ["Node(r).on ==> Node(0).on", "E<> Node(r).on", "Node(2).on ==> Node(r).on"];
    desk.write("m.ctl", &bodies.map(|body| format!("#property {}\n", forall(body))).concat());
    let results = desk.run(&["check", "m.dve", "--json"]).code(1).objects();
    let found: Vec<_> =
        results.iter().map(|it| (it["verdict"].as_str().unwrap(), it["vacuous"] == true)).collect();
    assert_eq!(found, [("holds", false), ("violated", false), ("holds", true)]);
}
