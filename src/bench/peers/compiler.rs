//! What is done once, before a peer's runs: asking its version, and compiling each model.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::{MODEL_FILE, Peer};
use crate::bench::child::{Bounds, RunError, Runner};

impl Peer {
    /// The first dotted number that `--version` prints, without the hash of the build.
    pub fn version(&self, runner: &Runner) -> Option<String> {
        const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(5)), memory: None };
        let driver = &self.driver;
        let ask = || {
            let ended = runner.run(Command::new(driver.program()).arg("--version"), BOUNDS).ok()?;
            let word = ended.stdout.split_whitespace().find(|word| word.contains('.'))?;
            let number = word.split('+').next()?.trim_start_matches('v');
            // The `v` keeps a spreadsheet from taking 2.5.2 for a date.
            number.starts_with(|first: char| first.is_ascii_digit()).then(|| format!("v{number}"))
        };
        self.version.get_or_init(ask).clone()
    }

    /// The user's bounds are for the search, so a generous one of its own keeps a compiler in
    /// check.
    pub fn compile(&mut self, runner: &Runner, folder: &Path) -> Result<Duration, RunError> {
        const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(30 * 60)), memory: None };
        let compile = || {
            let ended = runner.run(self.driver.compile().current_dir(folder), BOUNDS)?;
            if ended.status.success() && folder.join(self.driver.compiled_file()).exists() {
                return Ok(ended.cost.time);
            }
            Err(RunError::failed(format!("its compiler {}", ended.describe())))
        };
        self.compiled.entry(folder.to_owned()).or_insert_with(compile).clone()
    }
}

/// Puts a model where a peer looks for it.
pub(super) fn place(model: &Path, folder: &Path) -> Result<(), RunError> {
    match fs::create_dir_all(folder).and_then(|()| fs::copy(model, folder.join(MODEL_FILE))) {
        Ok(_) => Ok(()),
        Err(why) => Err(RunError::failed(format!("cannot write to {}: {why}", folder.display()))),
    }
}
