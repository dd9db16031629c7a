//! Writes a file whole or not at all, so that a write that fails leaves the old file as it was.

use std::fs::{self, File, Permissions};
use std::io::{self, Seek};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;

/// Creates or replaces the file that `path` leads to. A pipe, a device or an open descriptor such
/// as `/dev/stdout` cannot be replaced, and is written to directly.
pub fn write(path: &Path, contents: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let target = destination(path);
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            fill(temporary_beside(&target)?, contents)?.persist(target)?;
            return Ok(());
        }
        found => found?,
    };
    if !old.is_file() || links(path).any(|link| is_same(folder_of(&link), Path::new("/dev/fd"))) {
        return contents(&File::options().append(true).open(path)?);
    }

    // A file may be writable in a folder that is not.
    let new = fill(temporary_beside(&target).or_else(|_| NamedTempFile::new())?, contents)?;
    let made = new.as_file().metadata()?;
    // A rename would part the file from its hard links or its owner, and fails on a mount point.
    let mut new = if old.nlink() == 1 && (old.uid(), old.gid()) == (made.uid(), made.gid()) {
        let Err(failed) = new.persist(&target) else { return Ok(()) };
        failed.file
    } else {
        new
    };
    new.rewind()?;
    io::copy(&mut new, &mut File::create(target)?).map(drop)
}

/// An empty hidden file to be renamed to `target`, with the permissions that it has or would get.
pub fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let temporary = tempfile::Builder::new()
        .prefix(".dvecheck-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder_of(target))?;
    let replaced = fs::symlink_metadata(target).ok().filter(fs::Metadata::is_file);
    if let Some(kept) = replaced.map(|file| file.permissions()).filter(|kept| !kept.readonly()) {
        // Some file systems have no permissions to set.
        let _ = temporary.as_file().set_permissions(kept);
    }
    Ok(temporary)
}

/// Writes the contents through to the disk, so that a lack of room shows before any rename.
pub fn fill(
    temporary: NamedTempFile,
    contents: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    contents(temporary.as_file())?;
    temporary.as_file().sync_data()?;
    Ok(temporary)
}

/// Whether [`write`] could begin. It changes no file.
pub fn ensure_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Err(_) => tempfile::tempfile_in(folder_of(&destination(path))).map(drop),
        Ok(old) if old.is_file() || old.is_dir() => {
            File::options().append(true).open(path).map(drop)
        }
        // Opening a pipe would wait for its reader, and closing it would end the reader's input.
        Ok(_) => Ok(()),
    }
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
    links(path).last().unwrap_or_default()
}

/// `path`, and then the target of each symbolic link in turn.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
