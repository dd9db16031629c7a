//! An outcome in words: the result on standard output, and what else to know on standard error.

use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::{HumanBytes, HumanCount};

use super::session::Session;
use crate::algorithms::Algorithm;
use crate::checker::{Outcome, Trace, Verdict};
use crate::cli::exit::{self, Exit, Failure};
use crate::machine::Stop;
use crate::machine::topology::Topology;

pub const BOLD: Style = Style::new().bold();

/// Nobody reads a longer trace on a terminal. `replay` prints one of any length.
const MOST_STEPS_SHOWN: usize = 10_000;

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

pub fn verdict(verdict: Verdict) -> String {
    let colour = match verdict {
        Verdict::Holds => AnsiColor::Green,
        Verdict::Violated => AnsiColor::Red,
        Verdict::Unknown => AnsiColor::Yellow,
    };
    let style = colour.on_default().bold();
    format!("{style}{verdict}{style:#}")
}

/// The counts, how they were got, and the cost of each phase. `method` names the algorithm.
pub fn figures(session: &Session, outcome: &Outcome, method: Option<String>) -> String {
    let mut counts = vec![
        counted(outcome.states(), "state"),
        counted(outcome.transitions(), "transition"),
        counted(outcome.deadlocks(), "deadlock"),
    ];
    counts.extend((outcome.faults() > 0).then(|| counted(outcome.faults(), "fault")));

    let (checker, cpus) = (&session.checker, Topology::detect().cpus());
    let mut workers = counted(checker.workers as u64, "worker");
    if checker.workers > cpus {
        workers += &format!(" on {}", counted(cpus as u64, "CPU"));
    }
    let mut means = Vec::from_iter(method);
    means.extend([workers, format!("{} store", outcome.store)]);
    means.extend(checker.interpret.then(|| "interpreted".to_owned()));

    let mut text = format!("  visited   {}\n  using     {}\n", counts.join(", "), means.join(", "));
    let mut row = |name: &str, time: Duration, bytes: u64| {
        let (seconds, peak) = (time.as_secs_f64(), HumanBytes(bytes).to_string());
        let _ = writeln!(text, "  {name:<8} {seconds:>8.3} s {peak:>12} peak");
    };
    for cost in &outcome.cost.phases {
        row(cost.phase.name(), cost.time, cost.peak_bytes);
    }
    row("total", outcome.time(), outcome.peak_bytes());
    text
}

/// The algorithm that was asked for, and the one to which `auto` left the question.
pub fn method(asked: Algorithm, outcome: &Outcome) -> String {
    let name = |algorithm| match algorithm {
        Algorithm::Owcty | Algorithm::Map | Algorithm::Ndfs => {
            format!("our implementation of {algorithm}")
        }
        _ => algorithm.to_string(),
    };
    match (asked, outcome.decided_by) {
        (Algorithm::Auto, used) if used != asked => format!("{asked} ({})", name(used)),
        _ => name(asked),
    }
}

/// Prints a trace under a heading that gives its shape.
pub fn print_trace(title: &str, trace: &Trace) -> Result<(), Failure> {
    exit::print(&format!("\n{BOLD}{title}{BOLD:#}: {}\n", shape(trace)))?;
    print_steps(trace, MOST_STEPS_SHOWN)
}

pub fn print_steps(trace: &Trace, most: usize) -> Result<(), Failure> {
    let mut page = String::new();
    for line in trace.lines(most) {
        let _ = writeln!(page, "{line}");
        if page.len() > 1 << 16 {
            exit::print(&std::mem::take(&mut page))?;
        }
    }
    exit::print(&page)
}

pub fn shape(trace: &Trace) -> String {
    let steps = |count: usize| counted(count as u64, "step");
    match trace.loop_start() {
        Some(0) => format!("a cycle of {}", steps(trace.step_count())),
        Some(start) => {
            format!("{}, then a cycle of {}", steps(start), steps(trace.step_count() - start))
        }
        None => steps(trace.step_count()),
    }
}

/// Warns of faults and stops, and returns the exit code that the outcome calls for.
pub fn conclude(session: &Session, outcome: &Outcome) -> Exit {
    if let Some(fault) = outcome.fault() {
        exit::warn(format!(
            "a fault leads to the error state: {fault}\n         {} seen; a run that ends in one \
             counts neither for nor against a property",
            counted(outcome.faults(), "fault"),
        ));
    }
    let abandoned = outcome.evidence.abandoned.as_ref();
    match (&outcome.answer, abandoned) {
        (Err(stop), _) => explain_stop(session, outcome, stop),
        (Ok(_), Some(stop)) => {
            exit::warn(format!(
                "no trace was found, but the result stands: {}",
                why(session, stop)
            ));
        }
        (Ok(_), None) => {}
    }
    let unshortened = outcome.evidence.unshortened.as_ref();
    if let Some(stop) = unshortened {
        exit::note(format!("the path may not be a shortest one: {}", why(session, stop)));
    }
    match (&outcome.answer, abandoned.or(unshortened)) {
        (Err(Stop::Interrupted), _) | (_, Some(Stop::Interrupted)) => Exit::Interrupted,
        (Err(_), _) => Exit::Unfinished,
        (Ok(true), _) => Exit::Done,
        (Ok(false), _) => Exit::Violated,
    }
}

fn explain_stop(session: &Session, outcome: &Outcome, stop: &Stop) {
    exit::warn(format!("the search did not finish: {}", why(session, stop)));
    let lacks_room = matches!(stop, Stop::OutOfMemory | Stop::TooMany(_));
    if lacks_room && session.checker.settings.algorithm == Algorithm::Rg && outcome.states() > 0 {
        exit::note(
            "rg stores the edges; unless the formula is nested, try --algorithm peel or \
             --algorithm rpg, which do not",
        );
    }
}

pub fn why(session: &Session, stop: &Stop) -> String {
    match (stop, session.monitor.memory_bound()) {
        (Stop::OutOfMemory, Some((bytes, whose))) => {
            format!("{stop} ({whose} is {})", HumanBytes(bytes))
        }
        _ => stop.to_string(),
    }
}
