//! A simulation in words.

use std::fmt::Write;
use std::path::Path;

use super::command::quoted;
use super::failure;
use crate::checker::{Choice, Simulation};
use crate::cli::exit::{self, Failure};
use crate::cli::model::summary::{BOLD, MOST_STEPS_SHOWN, counted};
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

/// The enabled steps, or those that have these words.
pub fn choices(simulation: &Simulation, words: Option<&str>) -> Result<(), Failure> {
    let count = simulation.choice_count().map_err(failure)?;
    if count == 0 {
        return exit::print(&format!("No step is enabled: {}.\n", why_no_step(simulation)));
    }
    let mut choices = simulation.listing(words).map_err(failure)?.peekable();
    if let (Some(words), None) = (words, choices.peek()) {
        return exit::print(&format!("No enabled step has {}.\n", quoted(words)));
    }
    exit::print(&format!("{BOLD}Steps from state {}{BOLD:#}:\n", simulation.trace().step_count()))?;
    let mut left_out = count;
    while choices.peek().is_some() {
        let some: Vec<_> = choices.by_ref().take(STEPS_AT_ONCE).collect();
        left_out -= some.len();
        exit::print(&table(&some, count))?;
    }
    if words.is_some() || left_out == 0 {
        return Ok(());
    }
    exit::print(&format!(
        "and {} of other instances or selected values; `list` with a process, a label or `a -> b` \
         shows all that have it\n",
        counted(left_out as u64, "step")
    ))
}

/// Some of `count` choices, each after its index.
fn table(choices: &[(usize, Choice)], count: usize) -> String {
    let width = |column: fn(&Choice) -> &str| {
        choices.iter().map(|(_, it)| column(it).len().min(WIDEST_COLUMN)).max().unwrap_or(0)
    };
    let (step_width, line_width) = (width(Choice::step), width(|choice| &choice.lines));
    let number_width = count.to_string().len() + 4;
    let mut text = String::new();
    for (index, choice) in choices {
        let mut effects = Vec::from_iter(Some(choice.effect.clone()).filter(|e| !e.is_empty()));
        effects.extend(choice.fault().map(|why| format!("{ALARM}fault: {why}{ALARM:#}")));
        let (number, step, lines) = (format!("[{}]", index + 1), choice.step(), &choice.lines);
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
