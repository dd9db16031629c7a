//! Reading several results files as one.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::{ReadError, Record, files_in, read_file};

/// The rows of several files.
#[derive(Debug, Default)]
pub struct Merged {
    pub records: Vec<Record>,
    pub files: Vec<PathBuf>,
    /// The files that were passed over, since they hold no results.
    pub unrelated: Vec<PathBuf>,
    /// The rows that were left out, and why.
    pub warnings: Vec<String>,
}

/// Reads every `.csv` file directly in `folder`. Subfolders such as `reference` stay apart.
pub fn read_folder(folder: &Path) -> Result<Merged, ReadError> {
    merge(files_in(folder)?)
}

/// Reads files as one. A run that an earlier file holds too, as a copy does, counts once,
/// with the more precise of its rows.
pub fn merge(files: Vec<PathBuf>) -> Result<Merged, ReadError> {
    let mut merged = Merged::default();
    let mut by_run = HashMap::<_, Vec<usize>>::new();
    for path in files {
        let file = read_file(&path)?;
        if let Some(line) = file.torn_line {
            let place = path.display();
            merged.warnings.push(format!("{place}:{line}: left out a row that was cut short"));
        }
        let earlier_rows = merged.records.len();
        for row in file.records {
            let rows = &mut merged.records;
            let same_run = by_run.entry(run_of(&row)).or_default();
            match same_run.iter().find(|&&at| at < earlier_rows && is_copy(&rows[at], &row)) {
                Some(&at) if detail(&row) > detail(&rows[at]) => rows[at] = row,
                Some(_) => {}
                None => {
                    same_run.push(rows.len());
                    rows.push(row);
                }
            }
        }
        if file.is_unrelated { &mut merged.unrelated } else { &mut merged.files }.push(path);
    }
    Ok(merged)
}

/// What was run, where, and how it ended: all that a copy cannot have rounded.
fn run_of(row: &Record) -> impl Hash + Eq + use<> {
    let Record { experiment, tool, property, cores, repetition, status, verdict, .. } = *row;
    let texts = [&row.program_version, &row.model, &row.algorithm].map(String::clone);
    let what = (experiment, texts, row.store.clone(), tool, property);
    let how = (row.mode(), row.peer_setting, cores, repetition);
    (what, how, row.machine(), status, verdict)
}

/// Whether two rows of the same run are one measurement, and not a repeat.
fn is_copy(one: &Record, other: &Record) -> bool {
    // A copy may lack the column.
    if one.model_digest.as_ref().zip(other.model_digest.as_ref()).is_some_and(|(a, b)| a != b) {
        return false;
    }
    if one.time.is_empty() || other.time.is_empty() {
        return one.cells() == other.cells();
    }
    let began_together = match (one.began(), other.began()) {
        (Some(one), Some(other)) => {
            one == other || to_second(one) == other || one == to_second(other)
        }
        _ => one.peak_bytes == other.peak_bytes,
    };
    let last_place = 0.1_f64.powi(decimals(one).min(decimals(other)) as i32);
    let took_as_long = match (one.seconds, other.seconds) {
        // Rounding to significant digits moves a large number by more than its last place.
        (Some(one), Some(other)) => (one - other).abs() <= last_place.max(0.05 * one),
        _ => true,
    };
    began_together && took_as_long
}

fn to_second(time: SystemTime) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs())
}

fn detail(row: &Record) -> (usize, bool) {
    (decimals(row), row.model_digest.is_some())
}

/// The digits after the point in the time of a run.
fn decimals(row: &Record) -> usize {
    let seconds = row.seconds.unwrap_or_default().to_string();
    seconds.split_once('.').map_or(0, |(_, fraction)| fraction.len())
}
