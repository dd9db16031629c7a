//! A trace for the terminal: one step a line, with its message and only the values that changed.

use std::fmt;

use anstyle::{AnsiColor, Style};

use crate::checker::field::Field;
use crate::checker::trace::{Ending, Trace};
use crate::dve::model::TransitionId;

pub const FAINT: Style = Style::new().dimmed();
const CHANGE: Style = Style::new().bold();
const REMARK: Style = AnsiColor::Cyan.on_default();
pub const ALARM: Style = AnsiColor::Red.on_default().bold();

/// The initial state is wrapped at this many characters.
const PAGE_WIDTH: usize = 96;
/// A longer step does not widen the columns of the others.
pub const WIDEST_COLUMN: usize = 72;

/// The columns of a trace.
struct Columns<'a> {
    trace: &'a Trace,
    fields: Vec<Field>,
    number_width: usize,
    step_width: usize,
    line_width: usize,
}

impl Trace {
    /// The lines, with ANSI colours. Of a trace with more than `most` steps, only those near its
    /// ends, its claims and the start of its cycle are shown.
    pub(crate) fn lines(&self, most: usize) -> impl Iterator<Item = String> {
        self.lines_from(0, most)
    }

    /// As [`Self::lines`], from the state at `first` on. Past the last, only the ending is left.
    pub(crate) fn lines_from(&self, first: usize, most: usize) -> impl Iterator<Item = String> {
        const CONTEXT: usize = 50;
        let last = self.step_count();
        let mut landmarks = vec![first, last];
        landmarks.extend(self.loop_start().into_iter().chain(self.claims.iter().map(|c| c.0)));
        let shown = (first..=last).filter(move |&position| {
            last - first <= most || landmarks.iter().any(|mark| mark.abs_diff(position) <= CONTEXT)
        });
        let columns = Columns::new(self, shown.clone());
        let (mut expected, ending) = (first, columns.ending());
        let rows = shown.flat_map(move |position| {
            let skipped = position - std::mem::replace(&mut expected, position + 1);
            let gap = (skipped > 0).then(|| self.remark(&format!("{skipped} steps left out")));
            gap.into_iter().chain(columns.rows(position))
        });
        rows.chain(ending)
    }

    /// A line that says something about the state above it.
    pub(crate) fn remark(&self, text: &str) -> String {
        format!("{:width$}  {REMARK}-- {text}{REMARK:#}", "", width = self.number_width())
    }

    fn number_width(&self) -> usize {
        self.step_count().to_string().len() + 2
    }
}

impl<'a> Columns<'a> {
    fn new(trace: &'a Trace, positions: impl Iterator<Item = usize>) -> Self {
        let (mut step_width, mut line_width) = (0, 0);
        let faulting = if let Ending::Fault(fired, _) = &trace.ending { Some(fired) } else { None };
        let steps =
            positions.filter(|&position| position > 0).map(|position| trace.fired(position));
        for fired in steps.chain(faulting.map(Vec::as_slice)) {
            step_width = trace.view.describe(fired).len().min(WIDEST_COLUMN).max(step_width);
            line_width = trace.view.lines_in_words(fired).len().min(WIDEST_COLUMN).max(line_width);
        }
        let number_width = trace.number_width();
        Self { trace, fields: trace.view.fields(), number_width, step_width, line_width }
    }

    /// The row of a state, and what there is to say about it.
    fn rows(&self, position: usize) -> Vec<String> {
        let trace = self.trace;
        let mut rows = if position == 0 {
            self.initial_state()
        } else {
            let (before, fired) = (trace.state(position - 1), trace.fired(position));
            let effect = trace.view.effect(&self.fields, before, fired, trace.state(position));
            vec![self.step(&position.to_string(), fired, CHANGE, &effect)]
        };
        let claims = trace.claims.iter().filter(|claim| claim.0 == position);
        rows.extend(claims.map(|(_, claim)| trace.remark(claim)));
        if trace.loop_start() == Some(position) {
            rows.push(trace.remark("the cycle starts here"));
        }
        rows
    }

    fn initial_state(&self) -> Vec<String> {
        let width = self.number_width;
        let mut rows = vec![format!("{:>width$}  initially", 0)];
        let assignments = self.trace.view.assignments(&self.fields, self.trace.state(0));
        for (index, assignment) in assignments.iter().enumerate() {
            let comma = if index + 1 < assignments.len() { "," } else { "" };
            match rows.last_mut() {
                Some(row) if index == 0 || row.len() + assignment.len() < PAGE_WIDTH => {
                    *row += &format!(" {assignment}{comma}");
                }
                _ => rows.push(format!("{:width$}            {assignment}{comma}", "")),
            }
        }
        rows
    }

    fn step(&self, number: &str, fired: &[TransitionId], style: Style, effect: &str) -> String {
        let Self { number_width, step_width, line_width, .. } = *self;
        let view = &self.trace.view;
        let (step, lines) = (view.describe(fired), view.lines_in_words(fired));
        let start = format!("{number:>number_width$}  {step:step_width$}  {FAINT}");
        if effect.is_empty() {
            return format!("{start}{lines}{FAINT:#}");
        }
        format!("{start}{lines:line_width$}{FAINT:#}  {style}{effect}{style:#}")
    }

    fn ending(&self) -> Vec<String> {
        let trace = self.trace;
        match &trace.ending {
            Ending::Plain => vec![],
            Ending::Loop(start) => {
                vec![trace.remark(&format!("back in state {start}: the cycle repeats for ever"))]
            }
            Ending::Deadlock => vec![trace.remark("deadlock: no step is possible")],
            Ending::FailedAssertion(why) => vec![trace.remark(&format!("assertion failed: {why}"))],
            Ending::Fault(fired, why) => {
                let message = trace.view.describe_message(trace.last(), fired);
                let effect = message.map_or_else(String::new, |message| message + "; ") + "fault";
                vec![self.step("!", fired, ALARM, &effect), trace.remark(why)]
            }
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |line: String| anstream::adapter::strip_str(&line).to_string();
        self.lines(usize::MAX).try_for_each(|line| writeln!(f, "{}", plain(line)))
    }
}
