//! Where `--html` writes.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::output;
use super::trace_file::TraceFile;
use crate::cli::exit::{Exit, Failure};
use crate::output::Page;

/// A path that could be written to before the search began.
pub struct PageFile(PathBuf);

impl PageFile {
    /// A mistake in the path shows now, and not after an hour's search. No file is touched.
    pub fn prepare(path: &Path, inputs: &[&Path], traces: &[TraceFile]) -> Result<Self, Failure> {
        output::probe("--html", path, path, inputs).map_err(|error| cannot_write(path, &error))?;
        if traces.iter().any(|trace| output::is_same(trace.path(), path)) {
            return Err(cannot_write(path, &io::Error::other("--trace writes to the same file")));
        }
        Ok(Self(path.to_owned()))
    }

    /// Saves the page. Returns the path on success, and the exit code to add.
    ///
    /// A failure is reported here and ends nothing, so that the verdict is still printed.
    pub fn save(&self, page: &Page) -> (Option<&Path>, Exit) {
        match File::create(&self.0).and_then(|file| page.write(file)) {
            Ok(()) => (Some(&self.0), Exit::Done),
            Err(error) => (None, cannot_write(&self.0, &error).report()),
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot write the page to {}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_never_shares_a_file_with_a_trace() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        std::os::unix::fs::symlink("run.2.json", path("link")).unwrap();
        std::os::unix::fs::symlink(".", path("here")).unwrap();
        let traces = TraceFile::prepare(&path("run.json"), 2, &[]).unwrap();
        let is_taken = |name| PageFile::prepare(&path(name), &[], &traces).is_err();
        let names = ["run.1.json", "here/run.2.json", "link", "run.json", "run.html"];
        assert_eq!(names.map(is_taken), [true, true, true, false, false]);
        File::create(path("run.2.json")).unwrap();
        assert_eq!(names.map(is_taken), [true, true, true, false, false]);
    }
}
