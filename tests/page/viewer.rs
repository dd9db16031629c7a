//! What the page's script shows. Each test starts a browser once.

use dvecheck::{Checker, Model, Page};
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::script::Script;
use crate::{MARKUP, OVERFLOW, WHEEL, between, page, page_of};

/// `html` with the data that its script reads edited.
fn edited(html: &str, edit: impl FnOnce(&mut Value)) -> String {
    let text = between(html, r#"type="application/json">"#, "</script>");
    let mut data = serde_json::from_str(text).unwrap();
    edit(&mut data);
    html.replace(text, &data.to_string())
}

#[test]
fn states_and_arrows_are_those_of_a_random_run_in_whatever_order_they_are_visited() {
    let Some(browser) = Browser::find() else { return };
    let script = Script::random(13, 90);
    let mut order: Vec<usize> = (0..script.states.len()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    let question = format!(
        r##"const arrows = {{}};
        const states = {order:?}.map((position) => {{
            enter("slider", position, "input");
            const lane = all(".track")[0].offsetWidth / 4;
            for (const arrow of all(".arrow")) {{
                const shaft = arrow.querySelector(".shaft");
                const ends = [0, shaft.getTotalLength()].map((at) => shaft.getPointAtLength(at).x);
                arrows[arrow.dataset.steps] = [arrow.textContent, ...ends.map((x) => Math.floor(x / lane))];
            }}
            return Object.fromEntries(all("#state .field:has(.name)").map((field) => [
                field.firstChild.textContent,
                [...field.querySelectorAll(".value:not(.none)")].map((value) => value.lastChild.textContent),
            ]));
        }});
        return {{ states, arrows }};"##
    );
    let answer = browser.ask(&page(&script.model, &["E<> deadlock"]), "", &question);

    let states: Vec<_> = order.iter().map(|&position| &script.states[position]).collect();
    assert_eq!(answer["states"], json!(states), "{answer}");
    assert_eq!(answer["arrows"].as_object().unwrap().len(), script.arrows.len());
    for arrow in script.arrows {
        let received = arrow.to.map(|(position, _)| position.to_string()).unwrap_or_default();
        let (_, receiver) = arrow.to.unwrap_or(arrow.from);
        let drawn = &answer["arrows"][format!("{}-{received}", arrow.from.0)];
        assert_eq!(*drawn, json!([arrow.label, arrow.from.1, receiver]));
    }
}

#[test]
fn a_fragment_opens_a_step_of_a_lasso_and_the_keys_go_on_from_it() {
    let Some(browser) = Browser::find() else { return };
    let html = edited(&page(WHEEL, &["E<> P.a", "A<> x == 2"]), |data| {
        data["deadLines"] = json!([
            {"line": 3, "dead": ["P: a -> c"], "total": 2, "partly": true},
            {"line": 4, "dead": ["P: a -> b"], "total": 1, "partly": false},
        ]);
    });
    let question = r##"
        const look = () => ["#chart .current", "#source .current"].flatMap((row) => texts(`${row} .gutter`));
        const changed = texts("#state .changed :is(.name, del, ins)");
        const keys = ["", "ArrowRight", "ArrowRight", "Home", "ArrowLeft", "End", "ArrowLeft"];
        return {
            changed,
            visited: keys.map((key) => (press(key), look().join(" on line "))),
            cycle: texts("#chart .looping .gutter"),
            dead: texts("#source :is(.dead, .partly) :is(.gutter, .annotation)").filter(Boolean),
        };"##;
    let visited =
        ["2 on line 4", "3 on line 5", "3 on line 5", "0", "0", "3 on line 5", "2 on line 4"];
    let expected = json!({
        "changed": ["x", "0", "1", "P", "a", "b"],
        "visited": visited,
        "cycle": ["", "2", "3", ""],
        "dead": ["3", "↑ 1 of 2 never fired: P: a -> c", "4", "↑ never fired"],
    });
    assert_eq!(browser.ask(&html, "#trace=2&step=2", question), expected);
}

#[test]
fn a_failure_marks_its_line_and_users_text_stays_text() {
    let Some(browser) = Browser::find() else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("<img src=x>&lt;.dve");
    let source = format!("{OVERFLOW}\n// {MARKUP}\n/* {MARKUP}\n{MARKUP} */");
    std::fs::write(&path, &source).unwrap();
    let html = page_of(&Model::read(&path).unwrap(), &["assertions", "A[] true"]);
    let question = r##"
        const ending = (trace) => {
            enter("choice", trace, "change");
            press("End");
            return [...texts("#source .wrong .gutter"), ...texts(".remark")];
        };
        return {
            endings: [ending(1), ending(all("option").length)],
            source: texts("#source .row > :last-child").join("\n"),
            name: texts("h1"),
            foreign: all("img").length,
        };"##;
    let name = path.display().to_string();
    let assertion = format!("Assertion failed: `x < 150` is false at P.s, on line 3 of {name}");
    let why = "value out of range: 300 does not fit the byte `x`";
    let fault = format!("Fault: {why}, in `P: s -> s` on line 4 of {name}");
    let expected = json!({
        "endings": [["3", assertion], ["4", fault]],
        "source": source,
        "name": [name],
        "foreign": 0,
    });
    assert_eq!(browser.ask(&html, "#trace=99&step=-x", question), expected);
}

/// Forty processes, of which these take turns, each in a transition of three lines.
fn relay(movers: &[usize]) -> String {
    let process = |number| {
        let turn = movers.iter().position(|&mover| mover == number).unwrap_or(99);
        format!(
            "process P{number} {{ byte v; state a, b; init a; trans
                a -> b {{
                    guard turn == {turn}; effect turn = turn + 1, v = 1;
                }}; }}\n"
        )
    };
    format!("byte turn;\n{}system async;", (0..40).map(process).collect::<String>())
}

#[test]
fn the_lines_and_changes_of_a_step_are_on_the_screen_however_many_verdicts_there_are() {
    let Some(browser) = Browser::find() else { return };
    let mut formulas = vec!["A[] turn < 9"; 20];
    formulas.push("A[] turn < 3");
    let question = r##"
        const seen = (selector) => all(selector).filter(onScreen).map((each) => each.textContent);
        const look = () => (press("ArrowRight"), [seen("#source .current .gutter"), seen("#state .changed .name")]);
        return [look(), look(), look(), seen(".verdict.bad")];"##;
    let expected = json!([
        [["123", "124", "125"], ["P30", "P30->v"]],
        [["3", "4", "5"], ["turn", "P0", "P0->v"]],
        [["159", "160", "161"], ["P39", "P39->v"]],
        ["violated"],
    ]);
    assert_eq!(browser.ask(&page(&relay(&[30, 0, 39]), &formulas), "", question), expected);
}

#[test]
fn the_state_scrolls_to_a_change_deep_in_an_array() {
    let Some(browser) = Browser::find() else { return };
    let model = "byte v[900];
        process P { state s; init s; trans s -> s { effect v[700] = 7; }; } system async;";
    let question = r##"return all("#state .changed").filter(onScreen).map((each) => each.title);"##;
    let answer = browser.ask(&page(model, &["A[] v[700] == 0"]), "#step=1", question);
    assert_eq!(answer, json!(["v[700] was 0"]));
}

#[test]
fn among_many_processes_only_those_that_move_have_a_lane() {
    let Some(browser) = Browser::find() else { return };
    let question = r##"return ["#lanes b", "#lanes .moving", "#idle"].map(texts);"##;
    let html = page(&relay(&[30, 0, 39]), &["A[] turn < 3"]);
    let expected = json!([["P0", "P30", "P39"], ["P30"], ["3 of 40 processes move"]]);
    assert_eq!(browser.ask(&html, "#step=1", question), expected);
}

#[test]
fn a_link_to_a_line_keeps_the_step_and_every_line_of_a_dead_transition_is_marked() {
    let Some(browser) = Browser::find() else { return };
    let model = Model::parse(&relay(&[1, 0])).unwrap();
    let (property, mut html) = (model.formula("A[] turn < 2").unwrap(), Vec::new());
    let verification = Checker::new().interpret(true).verify(&model, &[property]);
    let mut page = Page::new(&model);
    verification.outcomes().for_each(|(each, outcome)| _ = page.outcome(each, outcome.unwrap()));
    page.write(&mut html).unwrap();
    let question = r##"
        const look = (link) => {
            follow(all(link)[0]);
            return [location.hash, ...texts("#chart .current .gutter"), ...texts(".sought .gutter")];
        };
        return [look("#step a"), look("details a"), texts("#source .dead .gutter").slice(0, 5)];"##;
    let expected = json!([
        ["#trace=2&step=1&line=7", "1", "7"],
        ["#trace=2&step=1&line=11", "1", "11"],
        ["11", "", "12", "13", "15"],
    ]);
    assert_eq!(browser.ask(str::from_utf8(&html).unwrap(), "#trace=2&step=1", question), expected);
}

/// At 30 pixels a row, this is taller than any element that a browser lays out.
#[test]
fn every_step_of_a_trace_of_millions_can_be_reached_and_few_are_drawn() {
    let Some(browser) = Browser::find() else { return };
    let html = edited(&page(WHEEL, &["A<> x == 2"]), |data| {
        let recording = &mut data["traces"][0]["recording"];
        recording["steps"] =
            (0..1_200_001).map(|step| if step == 0 { 0 } else { 2 - step % 2 }).collect();
        recording["remarks"] = json!([]);
    });
    let question = r##"
        const look = () => [
            ...texts("#chart .current .gutter"), ...texts("#state .changed ins"),
            inView("#chart .current", "#chart"), all("#chart .row").length < 100,
        ];
        const looks = [look(), (press("ArrowLeft"), look()), (enter("number", 600000, "change"), look())];
        const chart = all("#chart")[0];
        chart.scrollTop = chart.scrollHeight;
        chart.dispatchEvent(new Event("scroll"));
        return [...looks, inView("[data-step='1200001']", "#chart")];"##;
    let expected = json!([
        ["1200001", "0", "a", true, true],
        ["1200000", "1", "b", true, true],
        ["600000", "1", "b", true, true],
        true,
    ]);
    assert_eq!(browser.ask(&html, "#step=1200001", question), expected);
}
