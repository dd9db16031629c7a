//! `draw`.

use predicates::prelude::*;
use predicates::str::contains;

use crate::support::*;

fn nodes(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| line.contains(" [label=") && !is_edge(line)).collect()
}

fn edges(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| line.contains(" [label=") && is_edge(line)).collect()
}

fn is_edge(line: &str) -> bool {
    line.split_whitespace().nth(1) == Some("->")
}

fn highlighted(lines: Vec<&str>) -> usize {
    lines.iter().filter(|line| line.contains("penwidth")).count()
}

#[test]
fn a_small_graph_is_drawn_whole() {
    let dot = Desk::with(WHEEL).run(&["draw", "m.dve"]).code(0).text();
    assert!(dot.starts_with("digraph ") && dot.ends_with("}\n"));
    assert_eq!((nodes(&dot).len(), edges(&dot).len(), highlighted(nodes(&dot))), (3, 3, 0));
    assert!(dot.contains(r#"s2 -> s1 [label="P: b -> a"]"#));
}

#[test]
fn the_trace_of_a_formula_is_highlighted() {
    let dot = Desk::with(COUNTER).run(&["draw", "m.dve", "A[] x < 2"]).code(1).text();
    assert_eq!((nodes(&dot).len(), highlighted(nodes(&dot)), highlighted(edges(&dot))), (4, 3, 2));
}

#[test]
fn a_large_graph_is_cut_off_but_keeps_its_trace() {
    let run = Desk::with(ENDLESS).run(&["draw", "m.dve", "E<> d == 6", "--max-states=300"]);
    let dot = run.code(0).stderr(contains("cut off at 300 states")).text();
    assert_eq!(nodes(&dot).len(), 300);
    assert!(dot.contains("d = 6") && dot.contains("dashed"));
}

#[test]
fn faults_lead_to_one_error_state() {
    let run = Desk::with(OVERFLOW).run(&["draw", "m.dve"]).code(0);
    run.stdout(contains("s2 -> error ").and(contains("  error [").count(1)));
}

#[test]
fn a_property_of_a_file_is_highlighted_as_its_formula_is() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property E<> x == 1\n#property A[] x < 2\n");
    desk.write("other.ctl", "#property A[] x < 2\n");
    let expected = desk.run(&["draw", "m.dve", "A[] x < 2"]).text();
    desk.run(&["draw", "m.dve", "--property=2"]).code(1).stdout(expected.clone());
    desk.run(&["draw", "m.dve", "--property=1", "--properties=other.ctl"]).stdout(expected);
    desk.run(&["draw", "m.dve", "--property=3"]).code(2).stderr(contains("no property 3"));
    desk.run(&["draw", "m.dve", "--property=1", "true"]).code(2).stdout("");
    desk.run(&["draw", "m.dve", "--properties=other.ctl"]).code(2).stdout("");
}

#[test]
fn no_label_is_too_long_for_graphviz_and_a_large_array_hides_nothing_else() {
    let name = "P".repeat(1000);
    let process = |n| format!("process {name}{n} {{ state s; init s; trans s -> s {{}}; }}\n");
    let crowd = format!("byte x; {} system sync;", (0..20).map(process).collect::<String>());
    let formula = format!("E<> {}x == 0", "x + ".repeat(5000));
    let dot = Desk::with(&crowd).run(&["draw", "m.dve", &formula, "--interpret"]).code(0).text();
    assert!(dot.lines().all(|line| line.len() < 16_384));
    assert_eq!(dot.matches("(cut: ").count(), 3, "the caption, the node and the edge");

    let dot = Desk::with(&format!("byte wide[9000]; {COUNTER}")).run(&["draw", "m.dve"]).text();
    assert!(dot.contains(r"0, ...\nx = 3\nP = s\n(cut: "));
}
