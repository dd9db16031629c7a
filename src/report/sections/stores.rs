//! The stores side by side, wherever one algorithm ran on more than one.

use super::bars::{self, Labelled};
use super::scaling::Quantity;
use super::{Part, cells};
use crate::bench::record::Record;
use crate::report::data::{Case, Curve, Measure, Runs, distinct, group_by};
use crate::report::document::{Block, Cell, Column};
use crate::report::plot::{Panel, Series, Style};
use crate::report::stats::{fine_percent, grouped, percent, ratio};

/// Their styles differ from those of the algorithms that a sweep usually has.
const STYLES: [(&str, usize); 4] =
    [("localized", 5), ("partitioned", 8), ("shared", 6), ("compact", 10)];

/// The series without points under which a curve's store appears.
pub fn series(curve: &Curve) -> Series {
    let style = STYLES.iter().find(|(store, _)| *store == curve.store).map_or(7, |s| s.1);
    // A picture travels without the page that says whose the store is.
    let origin = if curve.is_compact() { " (ours, not the paper's)" } else { "" };
    Series::new(format!("{}{origin}", curve.store), Style::nth(style), Vec::new())
}

/// Sorts the stores of the paper's comparison before ours.
pub fn order(curve: &Curve) -> (bool, &str) {
    (curve.is_compact(), &curve.store)
}

/// The curves of one algorithm on one formula, by store.
struct Contest<'a> {
    case: &'a Case,
    algorithm: &'a str,
    curves: Vec<&'a Curve>,
}

impl Contest<'_> {
    fn labelled(&self) -> impl Iterator<Item = Labelled<'_>> {
        self.curves.iter().map(|&curve| (curve, series(curve)))
    }

    fn has_compact(&self) -> bool {
        self.curves.iter().any(|curve| curve.is_compact())
    }

    fn lines(&self, quantity: Quantity) -> Panel {
        let series =
            self.labelled().map(|(curve, s)| Series { points: quantity.points(curve), ..s });
        quantity.panel(self.case, series.collect())
    }

    fn titled(&self, panel: Panel) -> Panel {
        Panel { title: format!("{}, {}", panel.title, self.algorithm), ..panel }
    }
}

pub fn add(part: &mut Part) {
    let contests: Vec<Contest> = part.study.cases.iter().flat_map(contests).collect();
    if contests.is_empty() {
        return;
    }
    part.add(Block::Subsection("The stores".to_owned()));
    part.add(Block::Paragraph(
        "The localized store is the paper's: a table for each worker, and a localization table \
         that names a state's owner. In the partitioned store the hash fixes the owner. The shared \
         store is one concurrent table."
            .to_owned(),
    ));
    if contests.iter().any(Contest::has_compact) {
        part.add(Block::Paragraph(
            "The compact store is ours, and no part of the paper's comparison: one concurrent table \
             that keeps only the bits of a state which its place does not imply. The paper's rg and \
             rpg cannot use it, so it is held against another store under an algorithm that runs on \
             both."
                .to_owned(),
        ));
    }
    let panels = |panel: &dyn Fn(&Contest) -> Panel| -> Vec<Panel> {
        contests.iter().map(|contest| contest.titled(panel(contest))).collect()
    };
    if contests.iter().any(|contest| contest.case.worker_counts().len() > 1) {
        let times = panels(&|contest| contest.lines(Quantity::Plain(Measure::Time)));
        part.figure("stores-time", "Execution time of each store", "The whole run.", times);
        let speedups = panels(&|contest| contest.lines(Quantity::Speedup(Measure::Time)));
        let caption = "Each store against its own time with one worker.";
        part.figure("stores-speedup", "Speedup of each store", caption, speedups);
    }
    let peaks = panels(&|contest| bars::memory_panel(contest.case, contest.labelled()));
    part.figure("stores-memory", "Peak memory of each store", "The whole process.", peaks);
    table(part, &contests);
}

fn contests(case: &Case) -> Vec<Contest<'_>> {
    let tried = case.curves.iter().filter(|curve| curve.was_tried());
    let groups = group_by(tried, |curve| curve.method.algorithm.as_str()).into_iter();
    let contests =
        groups.filter(|(_, curves)| curves.len() > 1).map(move |(algorithm, mut curves)| {
            curves.sort_by_key(|curve| order(curve));
            Contest { case, algorithm, curves }
        });
    let mut contests: Vec<_> = contests.collect();
    contests.sort_by_key(Contest::has_compact);
    contests
}

fn table(part: &mut Part, contests: &[Contest]) {
    let mut columns = ["Formula", "Algorithm", "Store"].map(Column::label).to_vec();
    columns.extend(["Workers", "Time (s)", "Speedup", "Peak MiB"].map(Column::number));
    columns.extend(["least", "most"].map(|title| Column::number(title).under("A worker's states")));
    columns.push(Column::number("Steals"));
    columns
        .extend(["worker", "node"].map(|title| Column::number(title).under("Lookups at another")));
    let mut table = part.new_table("stores", "The stores side by side", columns);
    for Contest { case, algorithm, curves } in contests {
        for workers in distinct(case.worker_counts().pop().into_iter().chain([case.fullest()])) {
            for curve in curves {
                let Some(runs) = curve.points.get(&workers) else { continue };
                let mut row: Vec<Cell> = vec![
                    case.label().into(),
                    (*algorithm).into(),
                    series(curve).label.into(),
                    cells::workers(workers, case.cpus).into(),
                    cells::time(Some(runs)),
                    cells::speedup(curve, workers),
                    cells::median(Some(runs), Measure::Memory),
                ];
                row.extend(sharing(runs));
                table.rows.push(row);
            }
        }
    }
    table.notes.push(
        "A worker's states are its share of all the stored states. Steals are the tasks that \
         workers took from one another. A lookup is at another worker, or another NUMA node, if \
         that is where the state lies. The partitioned store has none, because it sends each state \
         to its owner first."
            .to_owned(),
    );
    if contests.iter().any(Contest::has_compact) {
        let note = "In the compact store no state belongs to a worker. A worker's states are those \
                    that it added, and no lookup can be placed at another.";
        table.notes.push(note.to_owned());
    }
    part.table(table);
}

/// How the workers shared the states, the work and the memory.
fn sharing(runs: &Runs) -> [Cell; 5] {
    let median = |value: &dyn Fn(&Record) -> Option<f64>| runs.spread_of(value).map(|s| s.median);
    let of_states =
        |row: &Record, part: Option<&u64>| ratio(*part? as f64, total(&row.worker_states)?);
    let of_lookups = |row: &Record, part: Option<u64>| {
        ratio(part.filter(|_| !row.is_compact())? as f64, row.lookups? as f64)
    };
    [
        cells::number(median(&|row| of_states(row, row.worker_states.iter().min())), fine_percent),
        cells::number(median(&|row| of_states(row, row.worker_states.iter().max())), fine_percent),
        cells::number(median(&|row| total(&row.worker_steals)), |steals| grouped(steals as u64)),
        cells::number(median(&|row| of_lookups(row, row.other_worker_lookups)), percent),
        cells::number(median(&|row| of_lookups(row, row.other_node_lookups)), percent),
    ]
}

fn total(counts: &[u64]) -> Option<f64> {
    counts.iter().map(|&count| count as f64).reduce(|a, b| a + b)
}
