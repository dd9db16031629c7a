//! LTSmin 3's multi-core checker, whose report is its log.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Driver, MODEL_FILE, Reading};
use crate::bench::child::{Ended, Setback};
use crate::bench::record::{Status, Verdict};

pub struct Ltsmin {
    /// `dve2lts-mc`.
    pub program: PathBuf,
    /// Its fork of DiVinE.
    pub compiler: PathBuf,
}

impl Driver for Ltsmin {
    fn program(&self) -> &Path {
        &self.program
    }

    fn compile(&self) -> Command {
        let mut command = Command::new(&self.compiler);
        command.args(["compile", "-l", MODEL_FILE]);
        command
    }

    fn compiled_file(&self) -> &'static str {
        "model.dve2C"
    }

    fn search(&self, algorithm: &str, cores: usize, table_log2: u32) -> Command {
        let mut command = Command::new(&self.program);
        command.args([format!("--threads={cores}"), format!("-s{table_log2}")]);
        command.arg(format!("--strategy={algorithm}")).arg(self.compiled_file());
        command
    }

    fn read(&self, ended: &Ended) -> Result<Reading, Setback> {
        let log = format!("{}\n{}", ended.stdout, ended.stderr);
        // This comes first, since a run whose table is full still closes with a summary.
        if log.contains("table full") {
            return Ok(Reading::TableFull);
        }
        if log.contains("out of memory") {
            return Err(Setback::Row(Status::OutOfMemory, "an allocation failed".to_owned()));
        }
        let verdict = match ended.status.code() {
            // One thread may announce an empty product just as another finds a cycle.
            Some(0 | 1) if log.contains("Accepting cycle FOUND") => Verdict::Violated,
            Some(0) if log.contains("Empty product") => Verdict::Holds,
            _ => return Err(Setback::failed(ended.describe())),
        };
        // `Explored 60740 states 225516 transitions` counts a state once for each thread that
        // visited it, and `State space has 56377 states` once in all.
        let number = |after: &str, skip: usize| {
            log.rsplit_once(after)?.1.split_whitespace().nth(skip)?.parse().ok()
        };
        let states = number("State space has", 0).or(number("Explored", 0));
        Ok(Reading::Answer { verdict, states, transitions: number("Explored", 2) })
    }
}
