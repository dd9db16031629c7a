//! Where `--trace` writes.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::{cluster, output};
use crate::checker::Trace;
use crate::cli::exit::{self, Exit, Failure};

/// A path that could be written to before the search began.
pub struct TraceFile(PathBuf);

impl TraceFile {
    /// The files for `count` properties: `path` itself for one, and numbered ones for several.
    ///
    /// A mistake in the path shows now, and not after an hour's search. No file is touched.
    pub fn prepare(path: &Path, count: usize, inputs: &[&Path]) -> Result<Vec<Self>, Failure> {
        let paths =
            (1..=count).map(|n| if count == 1 { path.to_owned() } else { numbered(path, n) });
        let prepare = |file: PathBuf| match output::probe("--trace", path, &file, inputs) {
            Ok(()) => Ok(Self(file)),
            Err(error) => Err(cannot_write(&file, &error)),
        };
        paths.map(prepare).collect()
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Saves the trace if there is one. Returns the path on success, and the exit code to add.
    ///
    /// A failure is reported here and ends nothing, so that the verdict is still printed.
    pub fn save(&self, trace: Option<&Trace>) -> (Option<&Path>, Exit) {
        let Some(trace) = trace.filter(|_| !cluster::is_follower()) else {
            let fate = if self.0.is_file() { "is left as it was" } else { "is not written" };
            exit::note(format!("there is no trace, so {} {fate}", self.0.display()));
            return (None, Exit::Done);
        };
        match File::create(&self.0).and_then(|file| trace.write_itf(file)) {
            Ok(()) => (Some(&self.0), Exit::Done),
            Err(error) => (None, cannot_write(&self.0, &error).report()),
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot write the trace to {}: {error}", path.display()))
}

/// `run.json` becomes `run.2.json`, and `run.itf.json` becomes `run.2.itf.json`, since viewers
/// know the format by that ending.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let endings = if path.to_string_lossy().ends_with(".itf.json") { 2 } else { 1 };
    let (mut stem, mut extensions) = (path.to_owned(), Vec::new());
    for _ in 0..endings {
        extensions.extend(stem.extension().map(ToOwned::to_owned));
        stem.set_extension("");
    }
    stem.add_extension(number.to_string());
    for extension in extensions.iter().rev() {
        stem.add_extension(extension);
    }
    stem
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_goes_before_the_ending() {
        for (path, expected) in [
            ("run", "run.2"),
            ("a.b/run.json", "a.b/run.2.json"),
            ("bakery.1.itf.json", "bakery.1.2.itf.json"),
        ] {
            assert_eq!(numbered(Path::new(path), 2), Path::new(expected));
        }
    }
}
