//! DiVinE 2.5.2, whose report is lines of `Key: value`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Driver, MODEL_FILE, Reading};
use crate::bench::child::{Ended, Setback};
use crate::bench::host::value_of;
use crate::bench::record::{Status, Verdict};

pub struct Divine {
    pub program: PathBuf,
}

impl Driver for Divine {
    fn program(&self) -> &Path {
        &self.program
    }

    fn compile(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(["compile", MODEL_FILE]);
        command
    }

    fn compiled_file(&self) -> &'static str {
        // Without a folder, `dlopen` would look on the library path.
        "./model.dve.so"
    }

    fn search(&self, algorithm: &str, cores: usize, table_log2: u32) -> Command {
        let mut command = Command::new(&self.program);
        // `-n` leaves the counterexample out, and `-r` asks for the report.
        command.args([algorithm, "-n", "-r", "-w", &cores.to_string()]);
        command.args(["-i", &table_log2.to_string(), self.compiled_file()]);
        command
    }

    fn read(&self, ended: &Ended) -> Result<Reading, Setback> {
        if ended.stderr.contains("std::bad_alloc") {
            return Err(Setback::Row(Status::OutOfMemory, "an allocation failed".to_owned()));
        }
        // It writes a report even when a signal ends it.
        let value = |key| value_of(&ended.stdout, key);
        let verdict = match (ended.status.success(), value("Finished"), value("LTL-Property-Holds"))
        {
            (true, Some("Yes"), Some("Yes")) => Verdict::Holds,
            (true, Some("Yes"), Some("No")) => Verdict::Violated,
            _ => return Err(Setback::failed(ended.describe())),
        };
        let count = |key| value(key)?.parse().ok();
        let (states, transitions) = (count("States-Visited"), count("Transition-Count"));
        Ok(Reading::Answer { verdict, states, transitions })
    }
}
