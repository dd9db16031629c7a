//! A simulation in words.

use std::fmt::Write;
use std::path::Path;

use super::failure;
use crate::checker::{Choice, Simulation};
use crate::cli::exit::{self, Failure};
use crate::cli::model::summary::{BOLD, MOST_STEPS_SHOWN};
use crate::output::trace_text::{ALARM, FAINT, WIDEST_COLUMN};
/// The steps that are held, aligned and printed together.
const STEPS_AT_ONCE: usize = 1000;

/// The run from the state at `first` on, and what is special about its end.
pub fn run(simulation: &Simulation, first: usize) -> Result<(), Failure> {
    let trace = simulation.trace();
    let remark = simulation.remark().map(|remark| trace.remark(remark));
    let mut lines = trace.lines_from(first, MOST_STEPS_SHOWN).chain(remark);
    lines.try_for_each(|line| exit::print(&(line + "\n")))
}

pub fn state(simulation: &Simulation) -> Result<(), Failure> {
    let mut text = format!("{BOLD}State {}{BOLD:#}:\n", simulation.trace().step_count());
    for assignment in simulation.assignments() {
        let _ = writeln!(text, "  {assignment}");
    }
    exit::print(&text)
}

pub fn value(simulation: &Simulation, expression: &str) -> Result<(), Failure> {
    let value = simulation.value(expression)?;
    let verb = if value.parse::<bool>().is_ok() { "is" } else { "=" };
    exit::print(&format!("{expression} {verb} {value}\n"))
}

pub fn choices(simulation: &Simulation) -> Result<(), Failure> {
    let count = simulation.choice_count().map_err(failure)?;
    if count == 0 {
        return exit::print(&format!("No step is enabled: {}.\n", why_no_step(simulation)));
    }
    exit::print(&format!("{BOLD}Steps from state {}{BOLD:#}:\n", simulation.trace().step_count()))?;
    let mut choices = simulation.each_choice().map_err(failure)?;
    (1..=count).step_by(STEPS_AT_ONCE).try_for_each(|first| {
        let some: Vec<_> = choices.by_ref().take(STEPS_AT_ONCE).collect();
        exit::print(&table(&some, first, count))
    })
}

/// Some of `count` choices, numbered from `first`.
fn table(choices: &[Choice], first: usize, count: usize) -> String {
    let width = |column: fn(&Choice) -> &str| {
        choices.iter().map(|choice| column(choice).len().min(WIDEST_COLUMN)).max().unwrap_or(0)
    };
    let (step_width, line_width) = (width(Choice::step), width(|choice| &choice.lines));
    let number_width = count.to_string().len() + 4;
    let mut text = String::new();
    for (number, choice) in (first..).zip(choices) {
        let mut effects = Vec::from_iter(Some(choice.effect.clone()).filter(|e| !e.is_empty()));
        effects.extend(choice.fault().map(|why| format!("{ALARM}fault: {why}{ALARM:#}")));
        let (number, step, lines) = (format!("[{number}]"), choice.step(), &choice.lines);
        let _ = write!(text, "{number:>number_width$}  {step:step_width$}  {FAINT}");
        let _ = match effects.join("; ").as_str() {
            "" => writeln!(text, "{lines}{FAINT:#}"),
            effect => writeln!(text, "{lines:line_width$}{FAINT:#}  {effect}"),
        };
    }
    text
}

/// Why no step is enabled, and the way out.
pub fn why_no_step(simulation: &Simulation) -> &'static str {
    match simulation.fault() {
        Some(_) => "a fault has ended the run, and `undo` takes it back",
        None if simulation.trace().step_count() == 0 => "the initial state is a deadlock",
        None => "this is a deadlock, and `undo` goes back",
    }
}

pub fn saved(path: &Path) -> Result<(), Failure> {
    exit::print(&format!("The run is saved in {}.\n", path.display()))
}
