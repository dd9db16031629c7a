//! The results file of an experiment: a new one, or the one to go on with.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::plan::Shard;
use super::record::{self, Appender, Experiment, Merged, Mode, ReadError, Record, Scale};

/// Joins the name of a file that cannot be appended to with the number of its continuation.
const CONTINUED: char = '+';

#[derive(Debug, thiserror::Error)]
pub enum JournalError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("cannot write to {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

fn writing(path: &Path) -> impl FnOnce(io::Error) -> JournalError {
    move |cause| JournalError::Write { path: path.to_owned(), cause }
}

/// What tells the runs of an experiment apart.
pub type RunKey =
    (String, Option<String>, usize, record::Tool, String, Option<String>, usize, usize, Mode);

pub fn key(record: &Record) -> RunKey {
    let Record { model, model_digest, property, tool, algorithm, store, cores, repetition, .. } =
        record.clone();
    (model, model_digest, property, tool, algorithm, store, cores, repetition, record.mode())
}

/// The start of the names of an experiment's files. The time at which it began follows.
pub fn title(experiment: Experiment, scale: Option<Scale>, mode: Mode, shard: Shard) -> String {
    let scale = scale.map_or("other", Scale::name);
    let title = format!("{experiment}-{scale}{}", mode.suffix());
    match shard {
        Shard::WHOLE => title,
        Shard { index, count } => format!("{title}-shard{index}of{count}"),
    }
}

/// The rows in the files of a title, those of the latest experiment first.
pub fn earlier_rows(folder: &Path, title: &str) -> Result<Vec<Record>, ReadError> {
    let files = experiments(folder, title)?.into_values().rev().flatten();
    Ok(record::merge(files.collect())?.records)
}

/// It keeps no rows in memory, where they would count towards the peak of every child.
pub struct Journal {
    file: Appender,
    /// The other files of this experiment.
    others: Vec<PathBuf>,
}

impl Journal {
    /// Starts a file under a name that no other has.
    pub fn start(folder: &Path, title: &str) -> Result<Self, JournalError> {
        let stem = format!("{title}-{}", record::now().replace(['-', ':', '.'], ""));
        Ok(Self { file: create(folder, &stem, '_')?, others: Vec::new() })
    }

    /// Goes on with the latest file of this title that is empty or has one of the planned runs.
    pub fn resume(
        folder: &Path,
        title: &str,
        planned: &HashSet<RunKey>,
    ) -> Result<Option<Self>, JournalError> {
        for (stem, files) in experiments(folder, title)?.into_iter().rev() {
            let Merged { records, files, .. } = record::merge(files)?;
            let is_sought =
                records.is_empty() || records.iter().any(|row| planned.contains(&key(row)));
            if files.is_empty() || !is_sought {
                continue;
            }
            for path in &files {
                if let Some(file) = Appender::reopen(path).map_err(writing(path))? {
                    let others = files.iter().filter(|other| *other != path).cloned().collect();
                    return Ok(Some(Self { file, others }));
                }
            }
            // Another version or a spreadsheet wrote it. It stays as it is.
            return Ok(Some(Self { file: create(folder, &stem, CONTINUED)?, others: files }));
        }
        Ok(None)
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// The rows so far, those from before an interruption included.
    pub fn records(&self) -> Result<Vec<Record>, ReadError> {
        let files = self.others.iter().cloned().chain([self.path().to_owned()]);
        Ok(record::merge(files.collect())?.records)
    }

    pub fn append(&mut self, record: &Record) -> Result<(), JournalError> {
        self.file.append(record).map_err(writing(self.file.path()))
    }
}

/// The files of a title, oldest first, each with its continuations and copies.
fn experiments(folder: &Path, title: &str) -> Result<BTreeMap<String, Vec<PathBuf>>, ReadError> {
    let mut experiments = BTreeMap::<_, Vec<_>>::new();
    let files = if folder.exists() { record::files_in(folder)? } else { Vec::new() };
    for path in files {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let time = stem.strip_prefix(title).and_then(|rest| rest.strip_prefix('-'));
        if let Some(time) = time.filter(|time| time.starts_with(|c: char| c.is_ascii_digit())) {
            experiments.entry(format!("{title}-{}", stamp(time))).or_default().push(path);
        }
    }
    // The original has the shortest name, and is the one to append to.
    experiments.values_mut().for_each(|files| files.sort_by_key(|path| path.as_os_str().len()));
    Ok(experiments)
}

/// The time in a file's name and any number that made it unique, without what was added later.
fn stamp(rest: &str) -> &str {
    let rest = rest.split_once(CONTINUED).map_or(rest, |(first, _)| first);
    let Some((_, added)) = rest.split_once('Z') else { return rest };
    let is_number = added.strip_prefix('_').is_some_and(|number| number.parse::<u32>().is_ok());
    if is_number { rest } else { &rest[..rest.len() - added.len()] }
}

/// Creates `stem.csv`, or if that exists one with the mark and a number after the stem.
fn create(folder: &Path, stem: &str, mark: char) -> Result<Appender, JournalError> {
    fs::create_dir_all(folder).map_err(writing(folder))?;
    let mut path = folder.join(format!("{stem}.csv"));
    let mut number = 1;
    loop {
        match Appender::create(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return created.map_err(writing(&path)),
        }
        path = folder.join(format!("{stem}{mark}{number}.csv"));
    }
}
