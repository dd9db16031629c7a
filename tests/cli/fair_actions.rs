//! The fairness that a model declares.

use dvecheck::{Checker, Fairness, Model, Verdict};
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

use crate::support::{Desk, Printed};

/// A sender that tries for ever, over a channel that may lose what it holds.
fn lossy(fair: &str) -> String {
    format!(
        "channel put, get;
process Sender {{ state on; init on; trans on -> on {{ sync put!; }}; }}
process Channel {{
    state empty, full; init empty; {fair}
    trans empty -> full {{ sync put?; }},
          deliver: full -> empty {{ sync get!; }},
          lose: full -> empty {{}};
}}
process Receiver {{ state waiting, done; init waiting; trans waiting -> done {{ sync get?; }}; }}
system async;"
    )
}

const ARRIVES: &str = "A<> Receiver.done";

/// Whether `Receiver.done` is inevitable, which each logic and each kind of code must agree on.
fn arrives(text: &str, checker: Checker) -> bool {
    let never = "process Never {
        state q; init q; accept q; trans q -> q { guard not Receiver.done; };
    } system async property Never;";
    let model = Model::parse(&text.replace("system async;", never)).unwrap();
    let formulas = [ARRIVES, "AX A<> Receiver.done", "X F G Receiver.done"];
    let properties = formulas.map(|formula| model.formula(formula).unwrap());
    let mut verdicts = Vec::new();
    for property in properties.into_iter().chain(model.property_process()) {
        for interpret in [false, true] {
            let outcome = checker.clone().workers(2).interpret(interpret).check(&property).unwrap();
            assert_eq!(outcome.trace().is_some(), outcome.verdict() == Verdict::Violated);
            verdicts.push(outcome.verdict());
        }
    }
    assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]), "{verdicts:?} of {text}");
    verdicts[0] == Verdict::Holds
}

#[test]
fn a_lossy_channel_needs_strong_fairness_of_delivery() {
    assert!(arrives(&lossy("fair strong deliver;"), Checker::new()));
    for fair in ["", "fair weak deliver;", "fair strong;", "fair strong lose;"] {
        assert!(!arrives(&lossy(fair), Checker::new()), "{fair}");
    }
    assert!(!arrives(&lossy("fair strong deliver;"), Checker::new().declared_fairness(false)));
}

/// A caller that may ring or idle, and a receiver that may hear it, ignore it or idle.
fn bell(fair: &str, hearing: &str) -> String {
    format!(
        "byte x; channel bell;
process Caller {{ state on; init on; trans on -> on {{}}, on -> on {{ sync bell!; }}; }}
process Receiver {{
    state waiting, done; init waiting; {fair}
    trans ignore: waiting -> waiting {{ sync bell?; }},
          hear: waiting -> done {{ sync bell?; {hearing} }};
}}
system async;"
    )
}

#[test]
fn a_rendezvous_is_owed_to_the_action_of_its_receiver_alone() {
    assert!(arrives(&bell("fair weak hear;", ""), Checker::new()));
    assert!(arrives(&bell("fair weak ignore, hear;", ""), Checker::new()));
    assert!(!arrives(&bell("fair strong ignore;", ""), Checker::new()));
    assert!(!arrives(&bell("", ""), Checker::new().fair(Fairness::Strong)));
}

#[test]
fn a_step_that_faults_enables_no_action() {
    assert!(!arrives(&bell("fair strong hear;", "effect x = x - 1;"), Checker::new()));
}

#[test]
fn the_flag_adds_to_what_is_declared() {
    let idler = "process Idler { state on; init on; trans on -> on {}; } system async;";
    let text = lossy("fair strong deliver;").replace("system async;", idler);
    assert!(!arrives(&text, Checker::new()));
    assert!(arrives(&text, Checker::new().fair(Fairness::Weak)));
    assert!(!arrives(&text, Checker::new().fair(Fairness::Weak).declared_fairness(false)));
    assert!(arrives(&text.replace("init empty;", "init empty; fair weak;"), Checker::new()));
    // A process has the stronger of the two.
    let strong = lossy("").replace("init waiting;", "init waiting; fair strong;");
    assert!(arrives(&strong, Checker::new().fair(Fairness::Weak)));
}

#[test]
fn the_transitions_of_a_select_are_one_action_and_each_instance_has_its_own() {
    let model = Model::parse(
        "process P(key i) {
             byte x; state a, b; init a; fair weak pick;
             trans pick: a -> a { select v : 0 .. 1; guard i < 69; effect x = 0 * v; },
                   pick: a -> b { guard i == 69; };
         }
         for (i : 0 .. 69) { process P(i); }
         system async;",
    )
    .unwrap();
    let check = |text| Checker::new().workers(2).check(&model.formula(text).unwrap()).unwrap();
    assert_eq!(check("A<> P(69).b").verdict(), Verdict::Holds);
    assert_eq!(check("A<> P(0).b").trace().unwrap().step_count(), 70);
}

#[test]
fn the_summary_the_page_and_the_json_say_what_was_in_force() {
    let desk = Desk::with(&lossy("fair strong deliver;"));
    for (flags, code, words, name) in [
        (&[][..], 0, "declared fairness", json!("declared")),
        (&["--fair", "weak"], 0, "declared and weak fairness (--fair weak)", json!("weak")),
        (&["--fair", "none"], 1, "no fairness (--fair none)", json!(null)),
    ] {
        let run = |first: &[&str]| desk.run(&[first, flags].concat()).code(code);
        run(&["verify", "m.dve", ARRIVES, "--allow-deadlock", "--html", "p.html"])
            .stdout(contains(format!("Checked with: {words}")));
        assert!(desk.read("p.html").contains(words));
        assert_eq!(run(&["check", "m.dve", ARRIVES, "--json"]).object()["fairness"], name);
        run(&["draw", "m.dve", ARRIVES]);
    }
    desk.run(&["check", "m.dve", ARRIVES]).stdout(contains("declared fairness"));
    desk.run(&["explore", "m.dve"]).stdout(contains("fairness").not());
}

#[test]
fn an_unfair_lasso_names_the_action_and_the_line_that_rules_it_out() {
    let check = |text: &str| {
        Desk::with(text).run(&["check", "m.dve", ARRIVES, "--fair", "none"]).code(1).text()
    };
    let sentence = "never takes `deliver` of Channel, which is enabled again and again; \
                    `fair strong deliver;` in Channel rules this run out";
    let dropped = ", but --fair none dropped it.";
    for (fair, end) in [("", "."), ("fair weak deliver;", "."), ("fair strong deliver;", dropped)] {
        let text = check(&lossy(fair));
        assert!(text.contains(&format!("{sentence}{end}")), "{text}");
    }
    // The line belongs in the template, whichever instance is neglected.
    let template = "process Channel(7); process Channel(key i) {";
    let text = check(&lossy("").replace("process Channel {", template));
    assert!(text.contains("of Channel(7), ") && text.contains(";` in Channel rules"), "{text}");
    // What the model declares goes before what it might.
    let sentence = "never takes `hear` of Receiver, which is always enabled; `fair strong hear;`";
    assert!(check(&bell("fair strong hear;", "")).contains(sentence));

    let model = Model::parse(&bell("fair weak;", "")).unwrap();
    let outcome = Checker::new().check(&model.formula(ARRIVES).unwrap()).unwrap();
    let neglect = outcome.trace().unwrap().neglect().unwrap();
    assert_eq!(Vec::from_iter(neglect.actions()), [("Receiver", "hear")]);
    assert_eq!((neglect.processes().count(), neglect.ruled_out_by()), (0, Fairness::Weak));
}

#[test]
fn a_saved_lasso_keeps_the_actions_that_make_it_fair() {
    let desk = Desk::with(
        "process P { state a, b; init a; fair weak left, right;
             trans a -> a {}, left: a -> a {}, right: a -> a {}; }
         system async;",
    );
    let has_both = |text: String| text.contains("left") && text.contains("right");
    let check = desk.run(&["check", "m.dve", "A<> P.b", "--trace", "t.itf.json"]).code(1);
    assert!(has_both(check.stdout(contains("never takes").not()).text()));
    assert!(has_both(desk.run(&["replay", "m.dve", "t.itf.json"]).success().text()));
}

#[test]
fn what_cannot_honour_a_declaration_names_it_and_the_way_to_drop_it() {
    let desk = Desk::with(&lossy("fair strong deliver;"));
    let names_it = || contains("`fair strong deliver;` in Channel (--fair none drops it)");
    for algorithm in ["map", "ndfs"] {
        let check = ["check", "m.dve", "G F Receiver.done", "--algorithm", algorithm];
        desk.run(&check).code(2).stderr(names_it());
        desk.run(&[&check[..], &["--fair", "none"]].concat()).code(1);
        desk.run(&["verify", "m.dve", "--allow-deadlock", "--algorithm", algorithm]).success();
    }
    for formula in [ARRIVES, "G (Channel.full or Channel.empty)"] {
        desk.run(&["check", "m.dve", formula, "--por"]).success().stderr(names_it());
    }
    let reachable = desk.run(&["check", "m.dve", "E<> Receiver.done", "--por", "--json"]);
    assert_eq!(reachable.object()["reduced"], true);
}

#[test]
fn a_synchronous_system_refuses_fair_labels_only_where_they_matter() {
    let text = "process P { state a; init a; trans a -> a {}; }
        process Q { state a, b; init a; fair weak go; trans a -> a {}, go: a -> b {}; }
        system sync;";
    let desk = Desk::with(text);
    let refusal = contains("`fair weak go;` in Q").and(contains("synchronous"));
    desk.run(&["check", "m.dve", "A<> Q.b"]).code(2).stderr(refusal);
    desk.run(&["check", "m.dve", "A<> Q.b", "--fair", "none"]).code(1);
    desk.run(&["check", "m.dve", "E<> Q.b"]).success();
    Desk::with(&text.replace("weak go", "weak")).run(&["check", "m.dve", "A<> Q.b"]).code(1);
}
