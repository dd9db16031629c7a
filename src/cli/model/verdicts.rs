//! The verdicts of `check` and `verify` in words.

use std::fmt::Write;
use std::path::Path;

use anstyle::AnsiColor;

use super::session::Session;
use super::summary::{self, BOLD, counted};
use crate::checker::{Incident, Outcome, Property, Trace, Verdict};
use crate::cli::exit::{self, Failure};
use crate::output::words::parameters;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Every outcome in full, and strictly in order.
    Check,
    /// A line for what holds, and violations first if the search is long.
    Verify,
}

/// A property's verdict on a line of its own. With no verdict, it could not be checked.
pub fn line(property: &Property, verdict: Option<Verdict>) -> String {
    let verdict = verdict.map_or("not checked".to_owned(), summary::verdict);
    format!("{verdict}: {}\n", property.title())
}

/// The trace of the verdict, or else the path to a fault, with its title.
pub fn trace_to_show(outcome: &Outcome) -> Option<(&'static str, &Trace)> {
    let title = if outcome.verdict() == Verdict::Holds { "Witness" } else { "Counterexample" };
    let to_fault = outcome.fault().and_then(Incident::trace);
    outcome.trace().map(|trace| (title, trace)).or(to_fault.map(|trace| ("Path to a fault", trace)))
}

pub fn print(
    session: &Session,
    property: &Property,
    outcome: &Outcome,
    saved: Option<&Path>,
    mode: Mode,
    is_first: bool,
) -> Result<(), Failure> {
    let mut text = line(property, Some(outcome.verdict()));
    for caveat in outcome.caveats(property) {
        text.insert_str(text.len() - 1, &format!(" ({caveat})"));
    }
    let method = summary::method(session.checker.settings.algorithm, outcome);
    let shown = match mode {
        Mode::Check => {
            text.insert_str(0, if is_first { "" } else { "\n" });
            text += &summary::figures(session, outcome, Some(method));
            trace_to_show(outcome).filter(|_| outcome.trace().is_some() || !outcome.shares_search)
        }
        Mode::Verify => {
            if !outcome.shares_search && outcome.states() > 0 {
                text += &summary::brief_figures(outcome);
            }
            let counterexample = outcome.trace().filter(|_| outcome.verdict() == Verdict::Violated);
            counterexample.map(|trace| ("Counterexample", trace))
        }
    };
    exit::print(&text)?;
    if let Some((title, trace)) = shown {
        summary::print_trace(title, trace)?;
        if let (Some(neglect), Verdict::Violated) = (trace.neglect(), outcome.verdict()) {
            exit::print(&format!("{neglect}\n"))?;
        }
    }
    if let Some(path) = saved {
        exit::print(&format!("The trace is saved in {}.\n", path.display()))?;
    }
    exit::print(if mode == Mode::Verify && shown.is_some() { "\n" } else { "" })
}

/// What follows the last verdict.
pub fn closing(
    session: &Session,
    verdicts: &[(&Property, Option<Verdict>)],
    skipped: &[String],
    mode: Mode,
) -> String {
    let mut text = String::new();
    let all_hold = verdicts.iter().all(|&(_, verdict)| verdict == Some(Verdict::Holds));
    if verdicts.len() > 1 && !(mode == Mode::Verify && all_hold) {
        let _ = writeln!(text, "\n{BOLD}Summary{BOLD:#}");
        for (number, &(property, verdict)) in (1..).zip(verdicts) {
            let _ = write!(text, "  {number}. {}", line(property, verdict));
        }
    }
    if !skipped.is_empty() {
        let advice = if mode == Mode::Check { "; `dvecheck verify` checks all" } else { "" };
        let _ = writeln!(text, "\n{BOLD}Not checked{BOLD:#}: {}{advice}", skipped.join(", "));
    }
    if mode == Mode::Verify {
        let conditions = conditions(session).join(", ");
        if !conditions.is_empty() {
            let _ = write!(text, "\n{BOLD}Checked with{BOLD:#}: {conditions}");
        }
        let _ = writeln!(text, "\n{}", conclusion(verdicts));
    }
    text
}

/// The flags that a reader of the verdicts must know of.
pub fn conditions(session: &Session) -> Vec<String> {
    let checker = &session.checker;
    let fairness = checker.fairness.words(session.model.product()).map(|words| {
        match checker.fairness.flag() {
            Some(flag) => format!("{words} (--fair {flag})"),
            None => words,
        }
    });
    let reduction = checker.reduces.then(|| "partial-order reduction (--por)".to_owned());
    let deadlocks =
        checker.allows_deadlock.then(|| "deadlocks allowed (--allow-deadlock)".to_owned());
    parameters(&session.model).chain(fairness).chain(deadlocks).chain(reduction).collect()
}

fn conclusion(verdicts: &[(&Property, Option<Verdict>)]) -> String {
    let count = |wanted| verdicts.iter().filter(|each| each.1 == Some(wanted)).count();
    let all = verdicts.len();
    let (word, colour, why) = match (count(Verdict::Violated), all - count(Verdict::Holds)) {
        (0, 0) => ("verified", AnsiColor::Green, format!("all {all} properties hold")),
        (0, open) => {
            ("not verified", AnsiColor::Yellow, format!("no verdict on {open} of {all} properties"))
        }
        (violated, _) => {
            let violations = counted(violated as u64, "violation");
            ("failed", AnsiColor::Red, format!("{violations} among {all} properties"))
        }
    };
    let style = colour.on_default().bold();
    format!("{style}{word}{style:#}: {why}")
}
