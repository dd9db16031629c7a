//! What is in the file, and when it is written. None of this needs a browser.

use std::fs;
use std::sync::Arc;

use assert_cmd::Command;
use dvecheck::{Checker, Model, Page};
use predicates::str::contains;
use serde_json::Value;
use tempfile::TempDir;

use crate::{MARKUP, OVERFLOW, WHEEL, between, page};

fn results(html: &str) -> &str {
    between(html, r#"<section id="results""#, "</section>")
}

fn data(html: &str) -> Value {
    serde_json::from_str(between(html, r#"type="application/json">"#, "</script>")).unwrap()
}

fn dvecheck(folder: &TempDir, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dvecheck"));
    command.current_dir(folder).args(args.split(' '));
    command
}

/// A folder with `m.dve`, and a lasso of it as `t.json`.
fn with_trace() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.dve"), WHEEL).unwrap();
    dvecheck(&folder, "check m.dve --trace t.json --interpret").arg("A<> x == 2").assert().code(1);
    folder
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_verdicts_are_plain_markup() {
    let html = page(WHEEL, &["A[] x < 2", "A<> x == 2"]);
    let rows: Vec<_> = results(&html).split("<article>").skip(1).collect();
    assert_eq!(rows.len(), 2);
    for expected in ["good\">holds<", "A[] x &lt; 2", "3 states, 3 transitions, 0 deadlocks"] {
        assert!(rows[0].contains(expected), "{expected}");
    }
    for expected in
        ["bad\">violated<", "#trace=1\">Counterexample: 1 step, then a cycle of 2 steps"]
    {
        assert!(rows[1].contains(expected), "{expected}");
    }
}

#[test]
fn a_verdict_that_leaves_out_faults_is_not_shown_as_good() {
    let html = page(OVERFLOW, &["A[] true"]);
    for expected in ["doubtful\">holds<", "300 does not fit", "Path to a fault: 2 steps"] {
        assert!(results(&html).contains(expected), "{expected}");
    }
}

#[test]
fn an_unfinished_search_has_no_verdict() {
    let counter = "process P { int a, b; state s; init s; trans
        s -> s { effect a = (a + 1) % 30000; }, s -> s { effect b = (b + 1) % 30000; }; }
        system async;";
    let model = Model::parse(counter).unwrap();
    let (property, mut html) = (model.formula("A[] true").unwrap(), Vec::new());
    let outcome = Checker::new().interrupt(Arc::new(true.into())).check(&property).unwrap();
    Page::new(&model).outcome(&property, &outcome).write(&mut html).unwrap();
    let html = String::from_utf8(html).unwrap();
    assert!(results(&html).contains(">unknown<") && results(&html).contains("did not finish"));
}

#[test]
fn the_page_refers_to_nothing_outside_itself_and_forbids_it() {
    let html = page(WHEEL, &["A<> x == 2"]);
    let policy = between(&html, r#""Content-Security-Policy" content=""#, "\"");
    assert!(policy.starts_with("default-src 'none';") && !policy.contains("unsafe"), "{policy}");
    for reference in [" src=", "url(", "@import", "<link"] {
        assert!(!html.contains(reference), "{reference}");
    }
    assert_eq!(html.matches("href=\"").count(), html.matches("href=\"#").count());
}

#[test]
fn users_text_adds_no_markup() {
    let run = |text: &str| {
        let folder = with_trace();
        let name = format!("{}.dve", text.replace('/', "").replace(' ', "_"));
        let source = format!("{WHEEL} // {text}");
        let mut trace: Value = serde_json::from_str(&read(&folder, "t.json")).unwrap();
        trace["#meta"]["description"] = text.into();
        trace["states"][2]["#meta"]["step"] = text.into();
        trace["states"][2]["x"] = 7.into();
        fs::write(folder.path().join(&name), &source).unwrap();
        fs::write(folder.path().join(format!("{name}.json")), trace.to_string()).unwrap();
        dvecheck(&folder, &format!("replay {name} {name}.json --html p.html")).assert().code(1);
        let html = read(&folder, "p.html");
        assert_eq!(data(&html)["source"], source);
        html.matches('<').count()
    };
    assert_eq!(run(MARKUP), run("plain"));
}

#[test]
fn a_step_costs_a_few_bytes_however_wide_the_state_is() {
    let size = |steps: usize| {
        let model = format!(
            "int n; byte wide[500]; channel {{byte}} q[100];
            process P {{ state put, get; init put; trans
                put -> put {{ guard n < 99; sync q!n; effect n = n + 1; }},
                put -> get {{ guard n >= 99; sync q!(n % 7); effect n = n + 1; }},
                get -> put {{ guard n < {steps}; sync q?; effect n = n + 1; }}; }}
            system async;"
        );
        page(&model, &["A[] not deadlock"]).len()
    };
    let more = size(1400) - size(400);
    assert!((1000..5000).contains(&more), "{more} bytes for 1,000 steps");
}

#[test]
fn replay_writes_the_run_or_as_much_of_it_as_is_one() {
    let folder = with_trace();
    let replay = || dvecheck(&folder, "replay m.dve t.json --html p.html").assert();
    replay().code(0).stdout(contains("The page is saved in p.html."));
    let html = read(&folder, "p.html");
    assert!(results(&html).contains("good\">confirmed<"));
    assert_eq!(data(&html)["traces"][0]["recording"]["loopStart"], 1);

    fs::write(folder.path().join("m.dve"), WHEEL.replace("x = 1", "x = 5")).unwrap();
    replay().code(1);
    for expected in ["bad\">rejected<", "step 2 is not a step", "The part that is a run: 1 step"] {
        assert!(results(&read(&folder, "p.html")).contains(expected), "{expected}");
    }
}

#[test]
fn a_path_that_cannot_take_the_page_is_refused_before_any_work() {
    let folder = with_trace();
    std::os::unix::fs::symlink("m.dve", folder.path().join("link")).unwrap();
    for (path, why) in [
        ("link", "overwrite an input"),
        ("./t.json", "overwrite an input"),
        ("-", "--html takes a file"),
        (".", "not a folder"),
        ("missing/p.html", "cannot write the page to missing/p.html"),
    ] {
        let refusal = dvecheck(&folder, &format!("replay m.dve t.json --html {path}")).assert();
        refusal.code(2).stdout("").stderr(contains(why));
    }
    let mut redirected = std::process::Command::new(env!("CARGO_BIN_EXE_dvecheck"));
    redirected.current_dir(&folder).args(["replay", "-", "t.json", "--html", "m.dve"]);
    redirected.stdin(fs::File::open(folder.path().join("m.dve")).unwrap());
    assert_eq!(redirected.output().unwrap().status.code(), Some(2));
    assert_eq!(read(&folder, "m.dve"), WHEEL);
}

#[test]
fn a_full_disk_does_not_cost_the_result() {
    let replay = dvecheck(&with_trace(), "replay m.dve t.json --html /dev/full").assert();
    replay.code(2).stdout(contains("confirmed")).stderr(contains("cannot write the page"));
}
