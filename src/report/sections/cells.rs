//! Measurements as the cells of a table, with their marks.

use crate::bench::record::Status;
use crate::report::data::{Case, Curve, Measure, Runs};
use crate::report::document::{Block, Cell, Content, Table, Tone};
use crate::report::metrics::Ratio;
use crate::report::stats::{self, Spread, percent, significant, times};

const KEY: [(char, &str); 6] = [
    ('†', "† More workers than CPUs: left out of every average of efficiency."),
    ('‡', "‡ High steal time: the host withheld CPU time, so the run may have been slowed."),
    ('§', "§ A run of a peer's did not finish, so the ratio is to the best of those that did."),
    ('¶', "¶ Where only one side finished, the other counts with its bound on time."),
    ('*', "* Some of the repeats failed, and are left out."),
    ('±', "± Half the range of the repeats, as a share of their median."),
];

/// Explains the marks that the table's numbers and their headings carry.
pub fn with_key(mut table: Table) -> Block {
    let numeric = table.columns.iter().enumerate().filter(|(_, c)| c.content == Content::Number);
    let mut text = String::new();
    for (index, column) in numeric {
        text += &column.title;
        text.extend(table.rows.iter().map(|row| row[index].text.as_str()));
    }
    let used = KEY.iter().filter(|(mark, _)| text.contains(*mark));
    table.notes.extend(used.map(|(_, note)| (*note).to_owned()));
    Block::Table(table)
}

pub fn workers(count: usize, cpus: usize) -> String {
    format!("{count}{}", if count > cpus { "†" } else { "" })
}

pub fn verdict(case: &Case) -> Cell {
    match case.verdicts()[..] {
        [] => Tone::Muted.cell("unknown"),
        [verdict] => verdict.name().into(),
        _ => Tone::Bad.cell("disputed"),
    }
}

pub fn status(status: Status) -> Cell {
    match status {
        Status::Ok => "finished".into(),
        Status::Wrong => Tone::Bad.cell("wrong answer"),
        Status::OutOfMemory => Tone::Bad.cell("out of memory"),
        Status::OutOfTime => Tone::Bad.cell("out of time"),
        Status::Failed => Tone::Bad.cell("failed"),
        Status::Missing => Tone::Muted.cell("not installed"),
        Status::Skipped => Tone::Muted.cell("skipped"),
    }
}

/// A value drawn from some runs, with its spread and marks; or how those runs ended.
pub fn measured(runs: Option<&Runs>, value: Option<Spread>) -> Cell {
    let Some(runs) = runs else { return Cell::missing() };
    let Some(value) = value else {
        let end = status(runs.failure().unwrap_or(runs.all()[0].status));
        return match runs.finished().next() {
            Some(_) => Cell::missing(),
            // Beside our figures, bold is for our losses.
            None if runs.is_of_a_peer() => Tone::Muted.cell(end.text),
            None => end,
        };
    };
    let mut text = significant(value.median);
    if runs.is_repeated() {
        let share = stats::ratio((value.high - value.low) / 2.0, value.median);
        text += &format!(" ±{}", percent(share.unwrap_or(0.0)));
    }
    text.extend(runs.has_high_steal().then_some('‡'));
    text.extend(runs.has_failed_repeats().then_some('*'));
    text.into()
}

/// Bold where it is a loss of ours.
pub fn ratio(ratio: Option<Ratio>) -> Cell {
    marked_ratio(ratio, "§")
}

pub fn marked_ratio(ratio: Option<Ratio>, unfinished: &str) -> Cell {
    let Some(Ratio { value, rests_on_unfinished }) = ratio else { return Cell::missing() };
    let tone = if value < 1.0 { Tone::Strong } else { Tone::Plain };
    tone.cell(times(value) + if rests_on_unfinished { unfinished } else { "" })
}

pub fn time(runs: Option<&Runs>) -> Cell {
    measured(runs, runs.and_then(|runs| runs.spread(Measure::Time)))
}

/// A speedup is in doubt if either of its times is.
pub fn speedup(curve: &Curve, workers: usize) -> Cell {
    let is_in_doubt =
        [1, workers].iter().any(|n| curve.points.get(n).is_some_and(Runs::has_high_steal));
    let mark = if is_in_doubt { "‡" } else { "" };
    number(curve.speedup(Measure::Time, workers), |speedup| times(speedup.median) + mark)
}

/// A bare median, for a column beside one that has the marks.
pub fn median(runs: Option<&Runs>, measure: Measure) -> Cell {
    number(runs.and_then(|runs| runs.median(measure)), significant)
}

pub fn number<T>(value: Option<T>, format: impl Fn(T) -> String) -> Cell {
    value.map_or_else(Cell::missing, |value| format(value).into())
}
