//! A trace for the terminal: one step a line, with only the values that changed.

use anstyle::{AnsiColor, Style};

use super::{Ending, Trace};
use crate::checker::view::{Field, Shape};
use crate::dve::model::TransitionId;

const FAINT: Style = Style::new().dimmed();
const CHANGE: Style = Style::new().bold();
const REMARK: Style = AnsiColor::Cyan.on_default();
const ALARM: Style = AnsiColor::Red.on_default().bold();

/// The initial state is wrapped at this many characters.
const PAGE_WIDTH: usize = 96;
/// A longer step does not widen the columns of the others.
const WIDEST_COLUMN: usize = 72;

/// The columns of a trace.
struct Table<'a> {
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
        const CONTEXT: usize = 50;
        let last = self.step_count();
        let mut landmarks = vec![0, last];
        landmarks.extend(self.loop_start().into_iter().chain(self.claims.iter().map(|c| c.0)));
        let shown = (0..=last).filter(move |&position| {
            last <= most || landmarks.iter().any(|mark| mark.abs_diff(position) <= CONTEXT)
        });
        let table = Table::new(self, shown.clone());
        let mut expected = 0;
        shown.flat_map(move |position| {
            let skipped = position - std::mem::replace(&mut expected, position + 1);
            let gap = (skipped > 0).then(|| table.remark(&format!("{skipped} steps left out")));
            gap.into_iter().chain(table.rows(position))
        })
    }
}

impl<'a> Table<'a> {
    fn new(trace: &'a Trace, positions: impl Iterator<Item = usize>) -> Self {
        let (mut step_width, mut line_width) = (0, 0);
        let faulting = if let Ending::Fault(fired, _) = &trace.ending { Some(fired) } else { None };
        let steps = positions.skip(1).map(|position| trace.fired(position));
        for fired in steps.chain(faulting.map(Vec::as_slice)) {
            step_width = trace.view.describe(fired).len().min(WIDEST_COLUMN).max(step_width);
            line_width = source_lines(trace, fired).len().min(WIDEST_COLUMN).max(line_width);
        }
        let number_width = trace.step_count().to_string().len() + 2;
        Self { trace, fields: trace.view.fields(), number_width, step_width, line_width }
    }

    /// The row of a state, and what there is to say about it.
    fn rows(&self, position: usize) -> Vec<String> {
        let trace = self.trace;
        let mut rows = if position == 0 {
            self.initial_state()
        } else {
            let changes = self.changes(trace.state(position - 1), trace.state(position));
            vec![self.step(&position.to_string(), trace.fired(position), CHANGE, &changes)]
        };
        let claims = trace.claims.iter().filter(|claim| claim.0 == position);
        rows.extend(claims.map(|(_, claim)| self.remark(claim)));
        if trace.loop_start() == Some(position) {
            rows.push(self.remark("the cycle starts here"));
        }
        if position == trace.step_count() {
            rows.extend(self.ending());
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
        let (step, lines) = (self.trace.view.describe(fired), source_lines(self.trace, fired));
        let start = format!("{number:>number_width$}  {step:step_width$}  {FAINT}");
        if effect.is_empty() {
            return format!("{start}{lines}{FAINT:#}");
        }
        format!("{start}{lines:line_width$}{FAINT:#}  {style}{effect}{style:#}")
    }

    /// Locations are left out, since the transition names them.
    fn changes(&self, before: &[i32], after: &[i32]) -> String {
        let view = &self.trace.view;
        let mut changes = Vec::new();
        for field in self.fields.iter().filter(|f| view.value(f, before) != view.value(f, after)) {
            let name = &field.name;
            match &field.shape {
                Shape::Location(_) => {}
                Shape::Array(slots) => changes.extend(
                    (slots.clone().enumerate())
                        .filter(|&(_, slot)| before[slot] != after[slot])
                        .map(|(index, slot)| format!("{name}[{index}] = {}", after[slot])),
                ),
                _ => changes.push(format!("{name} = {}", view.value(field, after))),
            }
        }
        changes.join(", ")
    }

    fn ending(&self) -> Vec<String> {
        match &self.trace.ending {
            Ending::Plain => vec![],
            Ending::Loop(start) => {
                vec![self.remark(&format!("back in state {start}: the cycle repeats for ever"))]
            }
            Ending::Deadlock => vec![self.remark("deadlock: no step is possible")],
            Ending::FailedAssertion(why) => vec![self.remark(&format!("assertion failed: {why}"))],
            Ending::Fault(fired, why) => {
                vec![self.step("!", fired, ALARM, "fault"), self.remark(why)]
            }
        }
    }

    fn remark(&self, text: &str) -> String {
        format!("{:width$}  {REMARK}-- {text}{REMARK:#}", "", width = self.number_width)
    }
}

fn source_lines(trace: &Trace, fired: &[TransitionId]) -> String {
    match trace.view.lines(fired) {
        lines if lines.contains(',') => format!("lines {lines}"),
        line => format!("line {line}"),
    }
}
