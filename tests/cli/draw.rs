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
