//! The files of one kind in a folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Those directly in it, by name, without hidden ones. An ending may be in any case. A dangling
/// link counts, so that reading it fails.
pub fn files_with_ending(folder: &Path, endings: &[&str]) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let is_hidden = path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
        let ending = path.extension().unwrap_or_default();
        if endings.iter().any(|it| ending.eq_ignore_ascii_case(it)) && !is_hidden && !path.is_dir()
        {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
