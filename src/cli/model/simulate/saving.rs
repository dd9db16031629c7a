//! Which files `save` may write.

use std::path::{Path, PathBuf};

use crate::checker::Trace;
use crate::cli::exit::{Exit, Failure};
use crate::cli::model::output_file::OutputFile;

pub struct Saver<'a> {
    /// Never replaced.
    inputs: &'a [&'a Path],
    /// What this simulation has saved, and so may replace unasked.
    own: Vec<PathBuf>,
}

impl<'a> Saver<'a> {
    pub fn new(inputs: &'a [&'a Path]) -> Self {
        Self { inputs, own: Vec::new() }
    }

    pub fn save(&mut self, trace: &Trace, path: &Path, force: bool) -> Result<Exit, Failure> {
        let name = path.display();
        if path.is_dir() {
            return Err(Failure::bad_input(format!("{name} is a folder: name a file in it")));
        }
        let file = OutputFile::for_traces(path, 1, self.inputs)?.remove(0);
        let is_own = path.canonicalize().is_ok_and(|real| self.own.contains(&real));
        if path.is_file() && !is_own && !force {
            return Err(Failure::bad_input(format!(
                "{name} exists already: choose another name, or write `save --force {name}`"
            )));
        }
        let (saved, exit) = file.save_trace(Some(trace));
        if let Some(path) = saved {
            self.own.extend(path.canonicalize().ok().filter(|_| !is_own));
            super::show::saved(path)?;
        }
        Ok(exit)
    }
}
