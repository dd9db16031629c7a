//! The page speaks in the words of the model's text.

use dvecheck::{Checker, Model, Page};
use serde_json::json;

use crate::browser::Browser;
use crate::{between, page_of};

fn verified(model: &Model, formula: &str) -> String {
    let (mut page, mut html) = (Page::new(model), Vec::new());
    let properties = [model.formula(formula).unwrap()];
    let verification = Checker::new().interpret(true).verify(model, &properties);
    verification.outcomes().for_each(|(each, outcome)| _ = page.outcome(each, outcome.unwrap()));
    page.write(&mut html).unwrap();
    String::from_utf8(html).unwrap()
}

#[test]
fn steps_states_and_coverage_have_the_names_of_the_text() {
    let Some(browser) = Browser::find() else { return };
    let model = "enum Colour { white, red }
        Colour cells[2][3], last;
        process Node(key i) { channel {Colour, byte} box[1]; state s; init s; trans
            paint: s -> s { select c : Colour, k : 0 .. 2; guard i == 0;
                sync Node(1)->box!{c, k}; effect cells[1][k] = c, last = c; },
            s -> s {}; }
        for (i : 0 .. 1) { process Node(i); }
        system async;";
    let html = verified(&Model::parse(model).unwrap(), "A[] cells[1][2] == white");
    let question = r##"return [
        "#step div:first-child > span", "#step div:last-child > span", "#chart .action", ".arrow",
        "#state .list:has(.value.changed) > *", "#state .field.changed ins", "details li",
        ".annotation",
    ].map(texts);"##;
    let expected = json!([
        ["Node(0): paint: s → s [c = red, k = 2] line 4"],
        ["Node(1)->box!{red, 2} stays in the buffer", "cells[1][2]: whitered", "last: whitered"],
        ["paint [c = red, k = 2]"],
        ["Node(1)->box!{red, 2}"],
        ["cells[1]", "white", "white", "red", "Node(1)->box 1/1", "{red, 2}"],
        ["red"],
        ["line 4 Node: paint: s -> s never fired in Node(1)"],
        ["↑ never fired: Node: paint: s -> s in Node(1)"],
    ]);
    assert_eq!(browser.ask(&html, "#step=1", question), expected);
}

#[test]
fn a_step_in_a_macro_links_to_the_line_that_uses_the_macro_and_marks_it() {
    let Some(browser) = Browser::find() else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.mdve");
    let model = "define(`go', `a -> b {}')
        process P { state a, b; init a; trans
            go; }
        system async;";
    std::fs::write(&path, model).unwrap();
    let html = page_of(&Model::read(&path).unwrap(), &["E<> P.b"]);
    let question = r##"return ["#step a", "#source .current .gutter"].map(texts);"##;
    assert_eq!(browser.ask(&html, "#step=1", question), json!([["line 1", "line 3"], ["1", "3"]]));
}

#[test]
fn the_error_state_is_no_deadlock_beside_the_verdict_that_there_is_none() {
    let model = "byte x; process P { state s; init s; trans s -> s { effect x = x + 200; }; }
        system async;";
    let html = verified(&Model::parse(model).unwrap(), "A[] true");
    let figures = between(&html, "<h2>deadlocks</h2>", "</span>");
    assert!(figures.contains("3 states, 2 transitions, 0 deadlocks, 1 fault"), "{figures}");
}
