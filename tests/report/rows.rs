//! Invented rows, and ways to read a report made of them.

use std::path::Path;

use dvecheck::internals::bench::record::{
    Appender, Experiment, Record, Scale, Status, Tool, Verdict,
};
use dvecheck::internals::report::data::Study;
use dvecheck::internals::report::document::{Block, Page, Table};
use dvecheck::internals::report::plot::Figure;
use dvecheck::internals::report::sections::{self, Report};

pub const MIB: u64 = 1 << 20;

/// A finished run of a sweep on four CPUs.
pub fn swept(algorithm: &str, cores: usize, seconds: f64) -> Record {
    Record {
        program_version: "1.0.0".into(),
        host: "north".into(),
        cpu_model: "Invented CPU".into(),
        cpus: 4,
        scale: Some(Scale::Quick),
        model: "ring".into(),
        property: 1,
        formula: "(-cs_0) ==> (cs_0)".into(),
        algorithm: algorithm.into(),
        store: Some("shared".into()),
        cores,
        repetition: 1,
        verdict: Some(Verdict::Holds),
        seconds: Some(seconds),
        peak_bytes: Some(100 * MIB),
        forward_seconds: Some(seconds * 0.75),
        backward_seconds: Some(seconds * 0.25),
        comparable: true,
        ..Record::default()
    }
}

/// The rows of a comparison on one formula. Each run is `tool algorithm`, seconds and MiB.
pub fn compared(property: usize, verdict: Verdict, runs: &[(&str, f64, u64)]) -> Vec<Record> {
    let rows = runs.iter().map(|&(name, seconds, mebibytes)| {
        let (tool, algorithm) = name.split_once(' ').unwrap();
        let tool = Tool::ALL.into_iter().find(|known| known.name() == tool).unwrap();
        Record {
            experiment: Experiment::Compare,
            tool,
            store: (tool == Tool::Dvecheck).then(|| "shared".into()),
            property,
            verdict: Some(verdict),
            peak_bytes: Some(mebibytes * MIB),
            ..swept(algorithm, 4, seconds)
        }
    });
    rows.collect()
}

/// The same run on an instance of a family, such as `solitaire-33`.
pub fn on(model: &str, scale: Option<Scale>, row: Record) -> Record {
    let family = model.rsplit_once('-').map(|(family, _)| family.into());
    Record { model: model.into(), family, scale, ..row }
}

pub fn compact(row: Record) -> Record {
    Record { store: Some("compact".into()), ..row }
}

/// The same run, had it ended otherwise. It keeps its time, which nothing may use.
pub fn ended(status: Status, row: Record) -> Record {
    Record { status, verdict: None, reason: Some("an invented reason".into()), ..row }
}

pub fn report(rows: impl Into<Vec<Record>>) -> Report {
    sections::compose(&Study::all(rows.into()), &[])
}

pub fn save(path: &Path, rows: &[Record]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut file = Appender::create(path).unwrap();
    rows.iter().for_each(|row| file.append(row).unwrap());
}

pub fn find_table<'a>(report: &'a Report, name: &str) -> Option<&'a Table> {
    report.pages.iter().flat_map(|page| &page.blocks).find_map(|block| match block {
        Block::Table(table) if table.name == name => Some(table),
        _ => None,
    })
}

/// Each row of a table, with ` | ` between its cells.
pub fn lines(report: &Report, name: &str) -> Vec<String> {
    let table = find_table(report, name).unwrap_or_else(|| panic!("there is no table {name}"));
    let texts = table.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()));
    texts.map(|cells| cells.collect::<Vec<_>>().join(" | ")).collect()
}

pub fn figure<'a>(report: &'a Report, name: &str) -> Option<&'a Figure> {
    figures(report).find(|figure| figure.name == name)
}

pub fn figures(report: &Report) -> impl Iterator<Item = &Figure> {
    report.pages.iter().flat_map(Page::figures)
}
