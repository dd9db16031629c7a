//! The names of the property files that belong to a model.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// In the order in which they are read.
pub const ENDINGS: [&str; 3] = ["ctl", "ltl", "mltl"];

/// Each path that a property file of `model` can have: any letter of its ending may be a capital.
pub fn candidates(model: &Path) -> impl Iterator<Item = PathBuf> {
    let spellings = ENDINGS.into_iter().flat_map(|ending| {
        (0..1 << ending.len()).map(move |capitals: u32| -> String {
            let letter = |(position, letter): (usize, char)| match capitals >> position & 1 {
                0 => letter,
                _ => letter.to_ascii_uppercase(),
            };
            ending.char_indices().map(letter).collect()
        })
    });
    spellings.map(|ending| model.with_extension(ending))
}

/// The candidates that exist. A dangling link does, so that reading it fails.
pub fn beside(model: &Path) -> Vec<PathBuf> {
    let inode = |path: &Path| path.symlink_metadata().ok().map(|entry| entry.ino());
    let mut found: Vec<_> = candidates(model).filter(|path| inode(path).is_some()).collect();
    // Where the file system ignores case, all spellings name one file.
    found.dedup_by_key(|path| inode(path));
    found
}

/// Paths that a user may have meant as property files of `model`, though they are never read.
pub fn near_misses(model: &Path) -> impl Iterator<Item = PathBuf> {
    let misnamed = ENDINGS.into_iter().flat_map(|ending| {
        [model.with_added_extension(ending), model.with_extension(format!("{ending}.txt"))]
    });
    misnamed.chain([model.with_extension("mctl")])
}
