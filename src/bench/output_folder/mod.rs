//! Writes files into a folder that the user shares with us, and replaces none of theirs.
//!
//! A file is ours if it bears an intact [`seal`], or if the caller knows its exact contents. So
//! there is no list of files to lose, and a copied folder is as much ours as the original.

#![forbid(unsafe_code)]

mod seal;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use seal::{has_seal, sealed};

use crate::output::file;

/// A larger file is not ours, and is not read.
const LARGEST: u64 = 1 << 30;

/// A file's name in its folder, and its contents.
pub type File = (String, Vec<u8>);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "these files were not written by dvecheck, or were changed since:\n{}\
         Move them, choose another folder, or add --force to replace them",
        .0.iter().map(|path| format!("  {}\n", path.display())).collect::<String>()
    )]
    InTheWay(Vec<PathBuf>),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Write { path: path.to_owned(), cause }
}

pub struct OutputFolder<'a> {
    pub path: &'a Path,
    /// Files that are ours though they have no seal.
    pub known: Vec<File>,
    /// Whether to replace the user's files too.
    pub force: bool,
}

impl OutputFolder<'_> {
    /// Fails if [`Self::write`] would refuse these names. It changes nothing.
    pub fn ensure_free<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<(), Error> {
        self.targets(names).map(drop)
    }

    /// Writes every file, or none if one of the user's is in the way. Each appears whole.
    pub fn write(&self, files: &[File]) -> Result<(), Error> {
        let targets = self.targets(files.iter().map(|(name, _)| name.as_str()))?;
        fs::create_dir_all(self.path).map_err(writing(self.path))?;
        // A full disk shows before anything is replaced.
        let mut temporaries = Vec::new();
        for (target, (_, contents)) in targets.iter().zip(files) {
            let filled = file::temporary_beside(target)
                .and_then(|empty| file::fill(empty, |mut file| file.write_all(contents)));
            temporaries.push(filled.map_err(writing(target))?);
        }
        for (temporary, target) in temporaries.into_iter().zip(&targets) {
            temporary.persist(target).map_err(|failed| writing(target)(failed.error))?;
        }
        Ok(())
    }

    /// Removes a file if it is ours, whatever `force` says.
    pub fn discard(&self, name: &str) {
        if self.is_ours(name) {
            let _ = fs::remove_file(self.path.join(name));
        }
    }

    /// Where each name is to be written. A link to a file of ours is followed. Any other link is
    /// itself the user's file, so that even `force` harms nothing outside the folder.
    fn targets<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<Vec<PathBuf>, Error> {
        let (mut targets, mut in_the_way) = (Vec::new(), Vec::new());
        for name in names {
            let path = self.path.join(name);
            match fs::symlink_metadata(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => targets.push(path),
                Err(error) => return Err(writing(&path)(error)),
                Ok(entry) if entry.is_dir() => {
                    return Err(writing(&path)(io::ErrorKind::IsADirectory.into()));
                }
                Ok(entry) if self.is_ours(name) => targets.push(if entry.is_symlink() {
                    fs::canonicalize(&path).map_err(writing(&path))?
                } else {
                    path
                }),
                Ok(_) if self.force => targets.push(path),
                Ok(_) => in_the_way.push(path),
            }
        }
        if in_the_way.is_empty() { Ok(targets) } else { Err(Error::InTheWay(in_the_way)) }
    }

    /// To make a file read-only is to change it, and to ask that it be kept.
    fn is_ours(&self, name: &str) -> bool {
        let path = self.path.join(name);
        let is_writable = fs::metadata(&path).is_ok_and(|file| !file.permissions().readonly());
        let is_known =
            |contents| self.known.iter().any(|file| file.0 == name && file.1 == contents);
        is_writable && read(&path).is_some_and(|it| seal::is_intact(name, &it) || is_known(it))
    }
}

/// The contents of what may be a file of ours. Reading a pipe or a device might never end.
pub fn read(path: &Path) -> Option<Vec<u8>> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= LARGEST)?;
    fs::read(path).ok()
}
