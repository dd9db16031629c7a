//! What is done once, before a peer's runs: asking its version, and compiling each model.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::{MODEL_FILE, Peer};
use crate::bench::child::{Bounds, RunError, Runner};
use crate::bench::record::Tool;

impl Peer {
    /// The first dotted number that `--version` prints, without the hash of the build.
    pub fn version(&self, runner: &Runner) -> Option<String> {
        const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(5)), memory: None };
        let ask = || {
            let flags = self.driver.version_flags();
            let ended = runner.run(Command::new(&self.program).args(flags), BOUNDS).ok()?;
            let word = ended.stdout.split_whitespace().find(|word| word.contains('.'))?;
            let number = word.split('+').next()?.trim_start_matches('v');
            // The `v` keeps a spreadsheet from taking 2.5.2 for a date.
            number.starts_with(|first: char| first.is_ascii_digit()).then(|| format!("v{number}"))
        };
        self.version.get_or_init(ask).clone()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Compiled {
    pub file: &'static str,
    pub seconds: f64,
}

/// By the folder of each model. LTSmin's two checkers share theirs.
#[derive(Default)]
pub(super) struct Compilations(HashMap<PathBuf, Result<Compiled, RunError>>);

impl Compilations {
    /// The user's bounds are for the search, so a generous one of its own keeps a compiler in
    /// check.
    pub fn get(
        &mut self,
        runner: &Runner,
        tool: Tool,
        compiler: &Path,
        folder: &Path,
    ) -> Result<Compiled, RunError> {
        const BOUNDS: Bounds = Bounds { time: Some(Duration::from_secs(30 * 60)), memory: None };
        let (flag, file) = match tool {
            Tool::Ltsmin => (Some("-l"), "model.dve2C"),
            // Without a folder, `dlopen` would look on the library path.
            _ => (None, "./model.dve.so"),
        };
        let compile = || {
            let mut command = Command::new(compiler);
            command.arg("compile").args(flag).arg(MODEL_FILE).current_dir(folder);
            let ended = runner.run(&mut command, BOUNDS)?;
            if ended.status.success() && folder.join(file).exists() {
                return Ok(Compiled { file, seconds: ended.cost.time.as_secs_f64() });
            }
            Err(RunError::failed(format!("its compiler {}", ended.describe())))
        };
        self.0.entry(folder.to_owned()).or_insert_with(compile).clone()
    }
}

/// Puts a model where a peer looks for it.
pub(super) fn place(model: &Path, folder: &Path) -> Result<(), RunError> {
    match fs::create_dir_all(folder).and_then(|()| fs::copy(model, folder.join(MODEL_FILE))) {
        Ok(_) => Ok(()),
        Err(why) => Err(RunError::failed(format!("cannot write to {}: {why}", folder.display()))),
    }
}
