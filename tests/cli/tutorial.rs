//! Follows the pages with worked examples as a reader would.
//!
//! A block whose first line is `// NAME` is saved under that name. In a `console` block, each line
//! after `$ ` is run and must print the lines below it, where `...` stands for any number of lines.

use crate::support::*;

/// Times and sizes differ from run to run, and so does the table that holds them.
fn is_measurement(line: &str) -> bool {
    line.ends_with("iB peak") && line.contains(" s ")
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

fn comparable(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !is_measurement(line)).collect()
}

#[test]
fn every_command_prints_what_the_tutorial_shows() {
    follow(include_str!("../../docs/tutorial.md"));
}

#[test]
fn the_example_of_the_papers_algorithms_runs_as_shown() {
    follow(include_str!("../../docs/paper-algorithms.md"));
}

fn follow(page: &str) {
    let desk = Desk::with("");
    let (mut commands, mut status) = (0, 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if let Some(named) = body.strip_prefix("// ") {
            desk.write(named.lines().next().unwrap(), body);
        }
        if language != "console" {
            continue;
        }
        for exchange in format!("\n{body}").split("\n$ ").skip(1) {
            let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let run = desk.shell(&format!("(exit {status}); {command}"));
            let printed = run.text();
            assert!(
                matches(&comparable(expected), &comparable(&printed)),
                "$ {command}\n{printed}"
            );
            status = run.get_output().status.code().unwrap();
            commands += 1;
        }
    }
    assert!(commands >= 5, "only {commands} commands were found");
}
