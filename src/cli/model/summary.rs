//! An outcome in words: the result on standard output, and what else to know on standard error.

use std::fmt::Write;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::HumanBytes;

use super::session::Session;
use crate::checker::{Outcome, Trace, Verdict};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::progress::search::how_far;
use crate::engine::{Algorithm, Answer};
use crate::machine::Stop;
use crate::machine::topology::Topology;
use crate::output::trace_text::FAINT;
pub use crate::output::words::{counted, shape};
use crate::output::words::{counts, parameters};

pub const BOLD: Style = Style::new().bold();

/// Nobody reads a longer trace on a terminal. `replay` prints one of any length.
pub const MOST_STEPS_SHOWN: usize = 10_000;

pub fn verdict(verdict: Verdict) -> String {
    let colour = match verdict {
        Verdict::Holds => AnsiColor::Green,
        Verdict::Violated => AnsiColor::Red,
        Verdict::Unknown => AnsiColor::Yellow,
    };
    let style = colour.on_default().bold();
    format!("{style}{verdict}{style:#}")
}

/// The size and the cost of a search, on one line.
pub fn brief_figures(outcome: &Outcome) -> String {
    let (states, seconds) =
        (counted(outcome.exact_states(), "state"), outcome.time().as_secs_f64());
    let peak = HumanBytes(outcome.cost.peak_bytes);
    let graph = if outcome.is_reduced() { " of the reduced graph" } else { "" };
    let graph = if outcome.is_symbolic() { " symbolically" } else { graph };
    format!("  {FAINT}searched {states}{graph} in {seconds:.3} s with {peak} peak{FAINT:#}\n")
}

/// The counts, how they were got, and the cost of each phase. `method` names the algorithm.
pub fn figures(session: &Session, outcome: &Outcome, method: Option<String>) -> String {
    let (checker, cpus) = (&session.checker, Topology::detect().cpus());
    let mut workers = counted(checker.workers as u64, "worker");
    if checker.workers > cpus {
        workers += &format!(" on {}", counted(cpus as u64, "CPU"));
    }
    let mut using = Vec::from_iter(method);
    using.extend(parameters(&session.model));
    using.extend(outcome.fairness.clone());
    let ranks = session.monitor.ranks();
    using.extend(ranks.is_joined().then(|| counted(ranks.count() as u64, "rank")));
    let states_in = match outcome.final_nodes() {
        Some(0) => "decision diagrams".to_owned(),
        Some(nodes) => format!("a decision diagram of {}", counted(nodes as u64, "node")),
        None => format!("{} store", outcome.answer.store),
    };
    using.extend([workers, states_in]);
    using.extend(outcome.is_reduced().then(|| "partial-order reduction".to_owned()));
    using.extend(outcome.answer.is_interpreted.then(|| "interpreted".to_owned()));

    let counts = counts(outcome, outcome.exact_deadlocks());
    if outcome.shares_search {
        return format!("  visited   {counts}, in the same search\n");
    }
    let mut text = format!("  visited   {counts}\n  using     {}\n", using.join(", "));
    let mut row = |name: &str, time: Duration, bytes: u64| {
        let (seconds, peak) = (time.as_secs_f64(), HumanBytes(bytes).to_string());
        let _ = writeln!(text, "  {name:<8} {seconds:>8.3} s {peak:>12} peak");
    };
    for cost in &outcome.cost.phases {
        row(&cost.phase.to_string(), cost.time, cost.peak_bytes);
    }
    row("total", outcome.time(), outcome.cost.peak_bytes);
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
    match (asked, outcome.answer.decided_by) {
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

/// What there is to say on standard error about an outcome.
#[derive(Default)]
pub struct Remarks {
    pub fault: Option<String>,
    /// Why the search did not finish: a warning, and then any advice.
    pub stop: Vec<String>,
    missing_trace: Option<String>,
    long_trace: Option<String>,
    /// Why there is no native code, or no reduction.
    pub slowness: Vec<String>,
}

impl Remarks {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.to_warn_of().map(|warning| format!("warning: {warning}"))
    }

    fn to_warn_of(&self) -> impl Iterator<Item = &String> {
        self.fault.iter().chain(self.stop.first()).chain(&self.missing_trace)
    }

    pub fn tell(&self) {
        self.to_warn_of().for_each(exit::warn);
        self.stop.iter().skip(1).chain(&self.long_trace).chain(&self.slowness).for_each(exit::note);
    }
}

pub fn remarks(session: &Session, outcome: &Outcome) -> Remarks {
    let fault = outcome.fault().map(|fault| {
        format!(
            "a fault leads to the error state: {fault}\n         {} seen; a run that ends in one \
             counts neither for nor against a property",
            counted(outcome.exact_faults(), "fault"),
        )
    });
    let stop = outcome.answer.verdict.as_ref().err().filter(|stop| **stop != Stop::Violation);
    let missing_trace =
        outcome.answer.path_abandoned.as_ref().filter(|_| outcome.answer.verdict.is_ok());
    let long_trace = outcome.answer.shortening_abandoned.as_ref().map(|stop| match stop {
        Stop::TooMany(_) if outcome.is_reduced() && !session.checker.settings.shortest => {
            "a reduced search found it, and --shortest looks for one among all steps".to_owned()
        }
        Stop::TooMany(_) if session.checker.settings.walks_to_states() => {
            "a random walk found it, and --shortest does without walks".to_owned()
        }
        _ => why(session, stop),
    });
    let unreduced = outcome.why_unreduced().map(|why| format!("the search is not reduced: {why}"));
    let interpreted = (outcome.answer.why_interpreted.as_ref())
        .map(|why| format!("{why}; using the interpreter, which is slower"));
    Remarks {
        fault,
        slowness: interpreted.into_iter().chain(unreduced).collect(),
        stop: stop.map(|stop| explain_stop(session, outcome, stop)).unwrap_or_default(),
        missing_trace: missing_trace.map(|stop| {
            format!("no trace was found, but the result stands: {}", why(session, stop))
        }),
        long_trace: long_trace.map(|why| format!("the path may not be a shortest one: {why}")),
    }
}

pub fn exit_code(outcome: &Outcome) -> Exit {
    let Answer { verdict, path_abandoned, shortening_abandoned, .. } = &outcome.answer;
    match (verdict, path_abandoned.as_ref().or(shortening_abandoned.as_ref())) {
        (Err(Stop::Interrupted), _) | (_, Some(Stop::Interrupted)) => Exit::Interrupted,
        (Err(_), _) => Exit::Unfinished,
        (Ok(true), _) => Exit::Done,
        (Ok(false), _) => Exit::Violated,
    }
}

fn explain_stop(session: &Session, outcome: &Outcome, stop: &Stop) -> Vec<String> {
    let mut remarks = vec![format!("the search did not finish: {}", why(session, stop))];
    let is_of_other_engine = outcome.is_symbolic() && outcome.cost.frontier.is_some();
    remarks.extend(how_far(&outcome.cost).filter(|_| !is_of_other_engine));
    let lacks_room = matches!(stop, Stop::OutOfMemory | Stop::TooMany(_));
    if lacks_room && session.checker.settings.algorithm == Algorithm::Rg && outcome.states() > 0 {
        remarks.push(
            "rg stores the edges; unless the formula is nested, try --algorithm peel or \
             --algorithm rpg, which do not"
                .to_owned(),
        );
    }
    remarks
}

pub fn why(session: &Session, stop: &Stop) -> String {
    match (stop, session.monitor.memory_bound()) {
        (Stop::OutOfMemory, Some((bytes, whose))) => {
            format!("{stop} ({whose} is {})", HumanBytes(bytes))
        }
        _ => stop.to_string(),
    }
}
