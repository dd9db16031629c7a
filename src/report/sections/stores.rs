//! The stores side by side, wherever one algorithm ran on more than one.

use super::scaling::Quantity;
use super::{Labelled, StudyPage, bars, cells};
use crate::bench::record::Record;
use crate::report::data::{Case, Curve, Measure, Runs, distinct, group_by};
use crate::report::document::{Block, Cell, Content, Table};
use crate::report::plot::{Panel, Series, Style};
use crate::report::stats::{fine_percent, grouped, percent, ratio};

/// Their styles differ from those of the algorithms that a sweep usually has.
const STYLES: [(&str, usize); 4] =
    [("localized", 5), ("partitioned", 8), ("shared", 6), ("compact", 10)];

const PAPERS_STORES: &str = "The localized store is the paper's: a table for each worker, and a \
    localization table that names a state's owner. In the partitioned store the hash fixes the \
    owner. The shared store is one concurrent table.";
const COMPACT_STORE: &str = "The compact store is ours, and no part of the paper's comparison: one \
    concurrent table that keeps only the bits of a state which its place does not imply. The \
    paper's rg cannot use it, so it is held against another store under an algorithm that runs on \
    both.";

const SHARING: &str = "A worker's states are its share of all the stored states. Steals are the \
    tasks that workers took from one another. A lookup is at another worker, or another NUMA node, \
    if that is where the state lies. The partitioned store has none, because it sends each state to \
    its owner first.";
const COMPACT_SHARING: &str = "In the compact store no state belongs to a worker. A worker's states \
    are those that it added, and no lookup can be placed at another.";

/// The series without points under which a curve's store appears.
pub fn series(curve: &Curve) -> Series {
    let style = STYLES.iter().find(|(store, _)| *store == curve.store()).map_or(7, |s| s.1);
    // A picture travels without the page that says whose the store is.
    let origin = if curve.method.is_compact() { " (ours, not the paper's)" } else { "" };
    Series::new(format!("{}{origin}", curve.store()), Style::nth(style), Vec::new())
}

/// Sorts the stores of the paper's comparison before ours.
pub fn order(curve: &Curve) -> (bool, &str) {
    (curve.method.is_compact(), curve.store())
}

/// The curves of one algorithm on one formula, by store.
struct StoreComparison<'a> {
    case: &'a Case,
    algorithm: &'a str,
    curves: Vec<&'a Curve>,
}

impl StoreComparison<'_> {
    fn labelled(&self) -> impl Iterator<Item = Labelled<'_>> {
        self.curves.iter().map(|&curve| (curve, series(curve)))
    }

    fn has_compact(&self) -> bool {
        self.curves.iter().any(|curve| curve.method.is_compact())
    }
}

pub fn add(page: &mut StudyPage) {
    let comparisons: Vec<StoreComparison> = page.study.cases.iter().flat_map(comparisons).collect();
    if comparisons.is_empty() {
        return;
    }
    page.section("The stores");
    let has_compact = comparisons.iter().any(StoreComparison::has_compact);
    page.add(Block::Paragraph(PAPERS_STORES.to_owned()));
    page.blocks.extend(has_compact.then(|| Block::Paragraph(COMPACT_STORE.to_owned())));
    let panels = |panel: &dyn Fn(&StoreComparison) -> Panel| -> Vec<Panel> {
        let title = |it: &StoreComparison| format!("{}, {}", it.case.label(), it.algorithm);
        comparisons.iter().map(|it| Panel { title: title(it), ..panel(it) }).collect()
    };
    let lines = |quantity: Quantity| panels(&|it| quantity.lines(it.case, it.labelled()));
    if comparisons.iter().any(|comparison| comparison.case.worker_counts().len() > 1) {
        let times = lines(Quantity::Plain(Measure::Time));
        page.figure("stores-time", "Execution time of each store", "The whole run.", times);
        let speedups = lines(Quantity::Speedup(Measure::Time));
        let caption = "Each store against its own time with one worker.";
        page.figure("stores-speedup", "Speedup of each store", caption, speedups);
    }
    let peaks = panels(&|comparison| bars::memory_panel(comparison.case, comparison.labelled()));
    page.figure("stores-memory", "Peak memory of each store", "The whole process.", peaks);
    let mut table = table(page, &comparisons);
    table.notes.extend(has_compact.then(|| COMPACT_SHARING.to_owned()));
    page.table(table);
}

fn comparisons(case: &Case) -> Vec<StoreComparison<'_>> {
    let tried = case.curves.iter().filter(|curve| curve.was_tried());
    let groups = group_by(tried, |curve| curve.method.algorithm.as_str()).into_iter();
    let comparisons =
        groups.filter(|(_, curves)| curves.len() > 1).map(move |(algorithm, mut curves)| {
            curves.sort_by_key(|curve| order(curve));
            StoreComparison { case, algorithm, curves }
        });
    let mut comparisons: Vec<_> = comparisons.collect();
    comparisons.sort_by_key(StoreComparison::has_compact);
    comparisons
}

fn table(page: &StudyPage, comparisons: &[StoreComparison]) -> Table {
    let mut table = page.new_table("stores", "The stores side by side");
    table.labels(&["Formula", "Algorithm", "Store"]);
    table.numbers(&["Workers", "Time (s)", "Speedup", "Peak MiB"]);
    table.under("A worker's states", Content::Number, &["least", "most"]).numbers(&["Steals"]);
    table.under("Lookups at another", Content::Number, &["worker", "node"]);
    for StoreComparison { case, algorithm, curves } in comparisons {
        for workers in
            distinct(case.worker_counts().pop().into_iter().chain([case.most_fitting_workers()]))
        {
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
    table.note(SHARING);
    table
}

/// How the workers shared the states, the work and the memory.
fn sharing(runs: &Runs) -> [Cell; 5] {
    let of_states = |part: fn(&[u64]) -> Option<&u64>| {
        runs.median_of(|row| ratio(*part(&row.worker_states)? as f64, total(&row.worker_states)?))
    };
    let of_lookups = |part: fn(&Record) -> Option<u64>| {
        runs.median_of(|row| {
            ratio(part(row).filter(|_| !row.is_compact())? as f64, row.lookups? as f64)
        })
    };
    [
        cells::number(of_states(|states| states.iter().min()), fine_percent),
        cells::number(of_states(|states| states.iter().max()), fine_percent),
        cells::number(runs.median_of(|row| total(&row.worker_steals)), |n| grouped(n as u64)),
        cells::number(of_lookups(|row| row.other_worker_lookups), percent),
        cells::number(of_lookups(|row| row.other_node_lookups), percent),
    ]
}

fn total(counts: &[u64]) -> Option<f64> {
    counts.iter().map(|&count| count as f64).reduce(|a, b| a + b)
}
