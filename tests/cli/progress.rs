//! What a long or unfinished search says of how far it got.

use predicates::prelude::*;
use predicates::str::contains;
use serde_json::Value;

use crate::support::*;

/// The number before `after`, with its commas.
fn number_before(text: &str, after: &str) -> u64 {
    let (head, _) = text.split_once(after).unwrap_or_else(|| panic!("no `{after}` in {text}"));
    head.rsplit(' ').next().unwrap().replace(',', "").parse().unwrap()
}

/// Standard error and the JSON of a search that is cut short.
fn unfinished(model: &str, flags: &[&str]) -> (String, Value) {
    let run = Desk::with(model).run(&[&["explore", "m.dve", "--json"], flags].concat()).code(3);
    (String::from_utf8_lossy(&run.get_output().stderr).into_owned(), run.object())
}

/// The states of [`ENDLESS`] within so many steps, for fewer than 256.
fn within(steps: u64) -> u64 {
    (steps + 1) * (steps + 2) * (steps + 3) * (steps + 4) / 24
}

#[test]
fn one_worker_gives_a_depth_that_is_true_and_close_and_a_frontier_of_about_one_level() {
    for store in ["--store=compact", "--store=shared"] {
        let (words, object) = unfinished(ENDLESS, &["--cores=1", "--max-memory=48M", store]);
        let (depth, frontier) =
            (number_before(&words, " or more"), number_before(&words, " states"));
        let visited = object["states"].as_u64().unwrap() - frontier;
        assert!((within(depth)..within(depth + depth / 4)).contains(&visited), "{words}");
        let level = within(depth) - within(depth - 1);
        assert!((level..2 * level).contains(&frontier), "{words}");
    }
}

#[test]
fn a_search_in_no_strict_order_gives_its_frontier_but_no_depth() {
    for flags in [["--cores=2", "--store=compact"], ["--cores=1", "--store=partitioned"]] {
        let (words, object) = unfinished(ENDLESS, &[&flags[..], &["--max-memory=48M"]].concat());
        let states = object["states"].as_u64().unwrap();
        assert!((1..states / 2).contains(&number_before(&words, " states")), "{words}");
        assert!(!words.contains("depth"), "{words}");
    }
}

#[test]
fn the_progress_line_and_the_last_words_say_whether_the_frontier_grows() {
    let chain = "byte a, b, c, d;
        process P { state s; init s; trans s -> s { effect a = (a + 1) % 256,
            b = (b + (a == 0)) % 256, c = (c + (a + b == 0)) % 256, d = d + (a + b + c == 0); }; }
        system async;";
    let tree = "int a, b, c;
        process P { state s; init s; trans
            s -> s { effect c = (c * 2 + b / 8192) % 16384, b = (b * 2 + a / 8192) % 16384, a = a * 2 % 16384; },
            s -> s { effect c = (c * 2 + b / 8192) % 16384, b = (b * 2 + a / 8192) % 16384, a = a * 2 % 16384 + 1; }; }
        system async;";
    for (model, trend) in [(chain, "steady"), (tree, "growing")] {
        let args = ["explore", "m.dve", "--cores=1", "--interpret", "--progress", "--max-time=4s"];
        let line =
            format!(r"(?m)^progress: forward .* frontier [\d,]+ \({trend}\)  depth [\d,]+\+$");
        let last_words = contains(format!("that frontier was {trend}"));
        Desk::with(model)
            .run(&args)
            .code(3)
            .stderr(predicate::str::is_match(line).unwrap().and(last_words));
    }
}

#[test]
fn a_depth_first_search_has_no_frontier_to_speak_of() {
    let args =
        ["check", "m.dve", "G F a < 256 && G b < 256", "--algorithm=ndfs", "--max-memory=48M"];
    Desk::with(ENDLESS).run(&args).code(3).stderr(contains("not yet visited").not());
}
