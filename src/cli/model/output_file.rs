//! The files that `--trace` and `--html` name.

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::{cluster, input};
use crate::checker::Trace;
use crate::cli::exit::{self, Exit, Failure};
use crate::output::{Page, file};

/// A path that could be written to before the search began, so that a mistake in it does not show
/// only after an hour. No file is touched until there is something to save.
pub struct OutputFile {
    path: PathBuf,
    /// `trace` or `page`.
    contents: &'static str,
}

impl OutputFile {
    /// The files for `count` properties: `path` itself for one, and numbered ones for several.
    pub fn for_traces(path: &Path, count: usize, inputs: &[&Path]) -> Result<Vec<Self>, Failure> {
        let paths =
            (1..=count).map(|n| if count == 1 { path.to_owned() } else { numbered(path, n) });
        let files = paths.map(|path| Self { path, contents: "trace" });
        files.map(|file| file.validate("--trace", path, inputs)).collect()
    }

    pub fn for_page(path: &Path, inputs: &[&Path], traces: &[Self]) -> Result<Self, Failure> {
        let page = Self { path: path.to_owned(), contents: "page" };
        if traces.iter().any(|trace| file::is_same(&trace.path, path)) {
            return Err(page.cannot_write("--trace writes to the same file"));
        }
        page.validate("--html", path, inputs)
    }

    /// Fails unless the file can be written and is none of `inputs`. `flag` had the value `given`.
    fn validate(self, flag: &str, given: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        if cluster::is_follower() {
            return Ok(self);
        }
        if given == Path::new("-") {
            let why = format!("{flag} takes a file, since standard output has the result");
            return Err(self.cannot_write(why));
        }
        if given.is_dir() || given.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(self.cannot_write(format!("{flag} takes a file, not a folder")));
        }
        let is_read = |input: &&Path| match input::is_stdin(input) {
            true => self.path.is_file() && file::is_same(Path::new("/dev/stdin"), &self.path),
            false => self.path.exists() && file::is_same(input, &self.path),
        };
        if inputs.iter().any(is_read) {
            return Err(self.cannot_write("it would overwrite an input of this command"));
        }
        file::ensure_writable(&self.path).map_err(|error| self.cannot_write(error))?;
        Ok(self)
    }

    /// Saves the trace if there is one. Returns the path on success, and the exit code to add.
    pub fn save_trace(&self, trace: Option<&Trace>) -> (Option<&Path>, Exit) {
        let Some(trace) = trace.filter(|_| !cluster::is_follower()) else {
            let fate = if self.path.is_file() { "is left as it was" } else { "is not written" };
            exit::note(format!("there is no trace, so {} {fate}", self.path.display()));
            return (None, Exit::Done);
        };
        self.save(|file| trace.write_itf(file))
    }

    /// Returns the path on success, and the exit code to add.
    pub fn save_page(&self, page: &Page) -> (Option<&Path>, Exit) {
        self.save(|file| page.write(file))
    }

    /// A failure is reported here and ends nothing, so that the verdict is still printed.
    fn save(&self, contents: impl FnOnce(&File) -> io::Result<()>) -> (Option<&Path>, Exit) {
        match file::write(&self.path, contents) {
            Ok(()) => (Some(&self.path), Exit::Done),
            Err(error) => (None, self.cannot_write(error).report()),
        }
    }

    fn cannot_write(&self, why: impl Display) -> Failure {
        let (contents, path) = (self.contents, self.path.display());
        Failure::bad_input(format!("cannot write the {contents} to {path}: {why}"))
    }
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

    #[test]
    fn the_page_never_shares_a_file_with_a_trace() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        std::os::unix::fs::symlink("run.2.json", path("link")).unwrap();
        std::os::unix::fs::symlink(".", path("here")).unwrap();
        let traces = OutputFile::for_traces(&path("run.json"), 2, &[]).unwrap();
        let is_taken = |name| OutputFile::for_page(&path(name), &[], &traces).is_err();
        let names = ["run.1.json", "here/run.2.json", "link", "run.json", "run.html"];
        assert_eq!(names.map(is_taken), [true, true, true, false, false]);
        File::create(path("run.2.json")).unwrap();
        assert_eq!(names.map(is_taken), [true, true, true, false, false]);
    }
}
