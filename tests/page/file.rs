//! What is in the file, and when it is written. None of this needs a browser.

use std::fs;
use std::sync::Arc;

use assert_cmd::Command;
use dvecheck::{Checker, Fairness, Model, Page};
use predicates::str::contains;
use serde_json::{Value, json};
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
fn the_page_names_the_flags_that_its_verdicts_depend_on() {
    let folder = with_trace();
    fs::write(folder.path().join("m.dve"), format!("const byte N = 1; {WHEEL}")).unwrap();
    let conditions = |args: &str| {
        dvecheck(&folder, &format!("{args} --html p.html")).assert().success();
        let html = read(&folder, "p.html");
        html.contains("Checked with").then(|| between(&html, "with</b> ", "</p>").to_owned())
    };
    assert_eq!(conditions("verify m.dve"), None);
    assert_eq!(
        conditions("verify m.dve -D N=2 --fair weak --allow-deadlock --por").unwrap(),
        "-D N=2, weak fairness (--fair weak), deadlocks allowed (--allow-deadlock), \
         partial-order reduction (--por)"
    );
    assert!(results(&read(&folder, "p.html")).contains("reduced graph: 3 states"));
    assert_eq!(conditions("check m.dve --fair strong").unwrap(), "strong fairness (--fair strong)");
    assert_eq!(conditions("replay m.dve t.json -D N=3").unwrap(), "-D N=3");
}

#[test]
fn a_page_from_the_library_says_which_verdicts_assume_fairness() {
    let model = Model::parse(WHEEL).unwrap();
    let (property, mut page) = (model.formula("A<> x == 1").unwrap(), Page::new(&model));
    for checker in [Checker::new(), Checker::new().fair(Fairness::Weak)] {
        page.outcome(&property, &checker.check(&property).unwrap());
    }
    let mut html = Vec::new();
    page.write(&mut html).unwrap();
    let rows = results(str::from_utf8(&html).unwrap()).split("<article>").skip(1);
    assert_eq!(rows.map(|row| row.contains("weak fairness")).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn a_search_that_ends_early_gives_no_totals_on_the_page_or_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    // Its deadlock lies so deep that a random walk finds it, and no search.
    let model = "int a, b, c; process P { state s; init s; trans
        s -> s { guard a < 900; effect a = a + 1; },
        s -> s { guard b < 900; effect b = b + 1; },
        s -> s { guard c < 900; effect c = c + 1; }; } system async;";
    fs::write(folder.path().join("m.dve"), model).unwrap();
    let mut check =
        dvecheck(&folder, "check m.dve --cores 1 --max-memory 1G --store compact --html p.html");
    let run = check.arg("A[] not deadlock").assert().code(1);
    for text in [str::from_utf8(&run.get_output().stdout).unwrap(), &read(&folder, "p.html")] {
        assert!(text.contains(" transitions (partial counts)") && !text.contains("0 deadlocks"));
    }
    assert!(!page(WHEEL, &["A[] x < 2"]).contains("partial counts"));
}

#[test]
fn a_property_comes_with_the_definitions_that_it_depends_on() {
    let folder = with_trace();
    let definitions = "#define TOP 2\n#define low (x < TOP) // a remark\n#define unused (P.a)\n";
    let expected = "<p>where <dfn>low</dfn> is <code>x &lt; TOP</code>; \
                    <dfn>TOP</dfn> is <code>2</code></p>";
    for (name, always) in [("p.ctl", "A[]"), ("p.ltl", "G")] {
        let text = format!("{definitions}#property {always} low\n#property {always} true\n");
        fs::write(folder.path().join(name), text).unwrap();
        let check = format!("check m.dve --properties {name} --html p.html");
        for formula in [None, Some("A[] low and low")] {
            dvecheck(&folder, &check).args(formula).assert().success();
            let html = read(&folder, "p.html");
            assert!(results(&html).contains(expected), "{}", results(&html));
            assert_eq!(results(&html).matches("<dfn>").count(), 2);
        }
    }
}

#[test]
fn a_line_tells_its_dead_transitions_from_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let model = "process P { state a, b, c; init a; trans
            a -> a {}, a -> b { guard 0; },
            b -> c {
            }, a -> a {}; }
        system async;";
    fs::write(folder.path().join("m.dve"), model).unwrap();
    dvecheck(&folder, "verify m.dve --html p.html").assert().success();
    let html = read(&folder, "p.html");
    let lines = json!([
        {"line": 2, "dead": ["P: a -> b"], "total": 2, "partly": true},
        {"line": 3, "dead": ["P: b -> c"], "total": 1, "partly": false},
        {"line": 4, "dead": [], "total": 1, "partly": true},
    ]);
    assert_eq!(data(&html)["deadLines"], lines);
    for expected in [
        "2 transitions never fired, 2 locations never reached",
        r##"<a href="#line=3">line 3</a> <code>P: b -&gt; c</code>"##,
        "<code>P.c</code>",
    ] {
        assert!(html.contains(expected), "{expected}");
    }
}

#[test]
fn a_transition_has_the_lines_that_were_written_whatever_macros_it_uses() {
    let folder = tempfile::tempdir().unwrap();
    let model = "define(TOP, 1)
        define(RAISE, `effect x = TOP; }')
        byte x; process P { state a, b; init a; trans
            a -> b {
                guard x < TOP;
                RAISE; }
        system async;";
    fs::write(folder.path().join("m.mdve"), model).unwrap();
    dvecheck(&folder, "verify m.mdve --html p.html").assert().code(1);
    let moves = &data(&read(&folder, "p.html"))["traces"][0]["recording"]["moves"];
    assert_eq!(moves[0]["lines"], json!([4, 5, 2]));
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
