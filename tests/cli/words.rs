//! Traces, simulations, drawings and coverage speak in the words of the model's text.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use crate::support::*;

/// `Node(0)` posts a token to one of the others, which paints a cell.
const POST: &str = "input byte N = 3;
enum Kind { ping, token }
enum Colour { white, red }
Colour cells[N][2];
process Node(key i) {
    channel {Kind, byte} box[1];
    Kind last;
    state idle, sent, done; init idle;
    trans
        post: idle -> sent { select to : 1 .. N - 1, kind : Kind; guard i == 0; sync Node(to)->box!{kind, 7}; },
        paint: idle -> done { sync box?{token, 7}; effect cells[i][1] = red, last = token; };
}
for (i : 0 .. N - 1) { process Node(i); }
system async;";

const PAINTED: &str = "E<> Node(2).done";

fn simulate(model: &str, script: &str) -> assert_cmd::assert::Assert {
    Desk::with(model).command(&["simulate", "m.dve"]).write_stdin(script).assert()
}

#[test]
fn a_trace_has_labels_selected_values_and_the_names_of_values_and_elements() {
    let text = Desk::with(POST).run(&["check", "m.dve", PAINTED]).code(0).text();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        "initially cells = [[white, white], [white, white], [white, white]], Node(0) = idle, \
         Node(0)->last = ping, Node(0)->box = [], Node(1) = idle",
        "1 Node(0): post: idle -> sent [to = 2, kind = token] line 10 \
         Node(2)->box!{token, 7}; Node(2)->box = [{token, 7}]",
        "2 Node(2): paint: idle -> done line 11 \
         Node(2)->box?{token, 7}; cells[2][1] = red, Node(2)->last = token, Node(2)->box = []",
    ] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
}

#[test]
fn an_untyped_channel_passes_the_names_of_the_variables_at_its_ends() {
    let model = "enum Kind { ping, token } Kind sent = token, got; byte n, m; channel c;
        process S { state s; init s; trans s -> s { sync c!{sent, token, 1}; }; }
        process R { state s; init s; trans s -> s { sync c?{n, got, m}; }; }
        system async;";
    simulate(model, "1\n").code(0).stdout(contains("c!{token, token, 1}; got = token, n = 1"));
}

#[test]
fn a_saved_trace_has_strings_and_nested_lists_and_replays_with_its_inputs() {
    #[derive(serde::Deserialize)]
    struct State {
        cells: Vec<Vec<String>>,
        #[serde(rename = "Node(3)->box")]
        queue: Vec<(String, i64)>,
    }
    let desk = Desk::with(POST);
    desk.run(&["check", "m.dve", "E<> Node(3).done", "-DN=2 + 2", "--trace=t.json"]).code(0);
    let trace = itf::trace_from_str::<State>(&desk.read("t.json")).unwrap();
    assert_eq!(trace.states[1].value.queue, [("token".to_owned(), 7)]);
    assert_eq!(trace.states[2].value.cells[3], ["white", "red"]);
    assert_eq!(trace.meta.other["parameter:N"], "2 + 2");
    let types = ["cells", "Node(0)->last", "Node(0)->box"].map(|it| &trace.meta.var_types[it]);
    assert_eq!(types, ["Seq(Seq(Str))", "Str", "Seq(<<Str, Int>>)"]);
    let replayed = desk.run(&["replay", "m.dve", "t.json"]).code(0);
    replayed.stdout(contains("[to = 3, kind = token]").and(contains("with N=2 + 2, 2 steps")));

    for (row, why) in [
        (json!(["white", "blue"]), "`cells` cannot have the value"),
        (json!(["white"]), "`cells` cannot have the value"),
        (json!(["red", "red"]), "[white, red]], but the trace has [["),
    ] {
        let mut edited = desk.read_json("t.json");
        edited["states"][2]["cells"][3] = row;
        desk.write("bad.json", &edited.to_string());
        desk.run(&["replay", "m.dve", "bad.json"]).code(1).stdout(contains(why));
    }
}

#[test]
fn a_fault_names_the_instance_the_selected_value_and_the_element() {
    let model = "byte m[2][2];
        process P(key a, key b) { state s; init s; trans
            fill: s -> s { select k : 0 .. 2; effect m[a][k] = 1; }; }
        process P(1, 0);
        system async;";
    let fault =
        "`m[1]` has length 2, but the index is 2, in `P(1,0): fill: s -> s [k = 2]` on line 3";
    let desk = Desk::with(model);
    desk.run(&["explore", "m.dve", "--trace=t.json"]).stdout(contains(fault));
    desk.run(&["replay", "m.dve", "t.json"]).code(0).stdout(contains(fault));
    let run = simulate(model, "take P(1, 0): fill [k = 1]\nprint P(1, 0)\n").code(0);
    run.stdout(contains("m[1][1] = 1").and(contains("P(1, 0) = s")));
}

#[test]
fn a_simulation_takes_and_prints_what_it_shows() {
    let script = "take post [to = 1, kind = token]\nprint Node(1)->box\nundo
        take Node(0): post: idle -> sent [to = 2, kind = token]\ntake paint
        print cells[2][1]\nprint Node(2)->last\nprint cells[2][1] == red\n";
    let text = simulate(POST, script).code(0).text();
    assert!(text.contains("Node(1)->box = [{token, 7}]\nBack in state 0"), "{text}");
    let end = "cells[2][1] = red\nNode(2)->last = token\ncells[2][1] == red is true\n";
    assert!(text.ends_with(end), "{text}");
    simulate(POST, "take post [to = 1]\n").code(2).stderr(contains("2 steps have"));
    simulate(POST, "take :\n").code(2).stderr(contains("there is no step `:`"));
}

/// A thousand steps from its one state, and nothing else ever happens.
const CROWD: &str = "process Node(key i) { state s, never; init s; trans
    spin: s -> s { select k : 0 .. 99; },
    s -> never { select k : 0 .. 99; guard k > 100; },
    s -> s { guard i > 1; }; }
for (i : 0 .. 9) { process Node(i); }
system async;";

#[test]
fn a_list_of_steps_counts_those_that_are_alike_and_shows_them_on_request() {
    let rows = |text: &str| text.lines().filter(|line| line.trim().starts_with('[')).count();
    let all = simulate(CROWD, "list\n").code(0).text();
    assert!(rows(&all) == 20 + 8 && all.contains("and 980 steps of other instances"), "{all}");
    let some = simulate(CROWD, "list Node(1): spin\n").code(0).text();
    assert!(rows(&some) == 100 && some.contains("[200]  Node(1): spin: s -> s [k = 99]"), "{some}");
    simulate(CROWD, "list rest\n").code(0).stdout(contains("No enabled step has `rest`."));
}

#[test]
fn steps_that_are_alike_share_an_arrow() {
    let dot = Desk::with(CROWD).run(&["draw", "m.dve"]).code(0).text();
    assert_eq!(dot.matches("s0 -> s0").count(), 2, "{dot}");
    assert!(dot.contains(r"Node(0): spin: s -> s [k = 0]\nand 999 more like it"), "{dot}");
    let post = Desk::with(POST).run(&["draw", "m.dve"]).code(0);
    post.stdout(contains("\"Node(0): post: idle -> sent [to = 2, kind = token]\""));
}

#[test]
fn what_a_template_leaves_unused_is_said_once() {
    let model = CROWD.replace("state s,", "byte spare; channel mute, spared; state s,");
    let model = model.replace("k > 100;", "k > 100; sync mute!;");
    let line = Desk::with(&model).run(&["explore", "m.dve", "--coverage", "--json"]).object();
    let warnings = line["warnings"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    let expected = [
        "warning: the send on `Node(0)->mute` has no receiver",
        "warning: the channel `spared` is never used",
        "warning: the variable `Node->spare` is never used",
    ];
    assert_eq!(warnings.flat_map(|it| it.lines().next()).collect::<Vec<_>>(), expected);
    assert!(!line["warnings"].to_string().contains("the same goes"));
}

#[test]
fn coverage_speaks_of_a_written_transition_once() {
    let desk = Desk::with(CROWD);
    desk.run(&["verify", "m.dve"]).code(0).stdout(contains(
        "Coverage:
  line 3    Node: s -> never never fires in any instance
  line 4    Node: s -> s never fires in Node(0) and Node(1)
  line 1    Node.never is never reached in any instance\n\n",
    ));
    let post = Desk::with(POST).run(&["explore", "m.dve", "--coverage"]);
    post.stdout(contains("Node: post: idle -> sent never fires in any instance but Node(0)\n"));
    let coverage = &Desk::with(POST).run(&["explore", "m.dve", "--coverage", "--json"]).object();
    let dead = |process, label, to, line| json!({ "process": process, "from": "idle", "to": to, "line": line, "label": label });
    let expected = [
        dead("Node(0)", "paint", "done", 11),
        dead("Node(1)", "post", "sent", 10),
        dead("Node(2)", "post", "sent", 10),
    ];
    assert_eq!(coverage["coverage"]["never_fired"], json!(expected));
}

#[test]
fn a_step_in_a_macro_has_the_line_that_uses_the_macro_too() {
    let desk = Desk::with("");
    let model = "define(TOP, 200)
        define(`add', `$1 -> $2 { effect x = x + TOP; }')
        byte x; process P { state a, b, c; init a; trans
            a -> b { guard x < TOP; },
            add(b, c),
            add(c, c); }
        system async;";
    desk.write("m.mdve", model);
    let text = desk.run(&["explore", "m.mdve", "--trace=t.json"]).code(0).text();
    for expected in ["a -> b  line 4\n", "b -> c  line 2 via 5 ", "on line 2 via 6 of m.mdve"] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
    assert_eq!(desk.read_json("t.json")["states"][2]["#meta"]["place"], "line 2 via 5");
    desk.run(&["replay", "m.mdve", "t.json"]).code(0).stdout(contains("line 2 via 5"));
}
