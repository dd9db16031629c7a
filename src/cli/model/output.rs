//! Finds out before a search whether its result can be saved, without touching any file.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{cluster, input};

/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;

/// Whether `file` can be written and is none of `inputs`. `flag` had the value `given`.
pub fn probe(flag: &str, given: &Path, file: &Path, inputs: &[&Path]) -> io::Result<()> {
    if cluster::is_follower() {
        return Ok(());
    }
    let refuse = |why: &str| Err(io::Error::other(format!("{flag} takes a file, {why}")));
    if given == Path::new("-") {
        return refuse("since standard output has the result");
    }
    if given.is_dir() || given.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return refuse("not a folder");
    }
    let Ok(metadata) = fs::metadata(file) else {
        return tempfile::tempfile_in(folder_of(&destination(file))).map(drop);
    };
    let is_redirected = || metadata.is_file() && is_same(Path::new("/dev/stdin"), file);
    let is_read =
        |path: &&Path| if input::is_stdin(path) { is_redirected() } else { is_same(path, file) };
    if inputs.iter().any(is_read) {
        return Err(io::Error::other("it would overwrite an input of this command"));
    }
    // Opening a pipe would wait for its reader, and closing it would end the reader's input.
    if metadata.is_file() || metadata.is_dir() {
        File::options().append(true).open(file)?;
    }
    Ok(())
}

/// Whether two paths name one file, which need not exist yet.
pub fn is_same(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    let place = |path: &Path| {
        let path = destination(path);
        Some((identity(folder_of(&path))?, path.file_name()?.to_owned()))
    };
    match (identity(one), identity(other)) {
        (None, None) => place(one).is_some_and(|found| Some(found) == place(other)),
        (one, other) => one == other,
    }
}

/// Where writing to `path` creates a file: at the end of its symbolic links.
fn destination(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
