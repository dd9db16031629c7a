//! Appending rows to a results file, so that a kill loses only the run under way.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{Record, read_file};

/// A results file that this process alone appends to.
pub struct Appender {
    file: File,
    path: PathBuf,
}

impl Appender {
    /// Starts a file. It is an error if one of that name exists.
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut appender =
            Self::lock(File::options().append(true).create_new(true).open(path)?, path)?;
        appender.write(&header()?)?;
        Ok(appender)
    }

    /// Goes on with a file, after dropping a torn last row.
    ///
    /// Gives `None`, and leaves the file alone, if its columns are no longer as we write them.
    pub fn reopen(path: &Path) -> io::Result<Option<Self>> {
        let mut appender = Self::lock(File::options().read(true).append(true).open(path)?, path)?;
        let mut bytes = Vec::new();
        appender.file.read_to_end(&mut bytes)?;
        if !bytes.starts_with(&header()?) {
            return Ok(None);
        }
        if read_file(path).map_err(io::Error::other)?.torn_line.is_some() {
            let whole_lines = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            appender.file.set_len(whole_lines as u64)?;
        } else if !bytes.ends_with(b"\n") {
            appender.write(b"\n")?;
        }
        Ok(Some(appender))
    }

    fn lock(file: File, path: &Path) -> io::Result<Self> {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                Err(io::Error::other("another dvecheck is writing it"))
            }
            // Some network file systems have no locks, and clusters are where we meet them.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Self { file, path: path.to_owned() }),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn append(&mut self, record: &Record) -> io::Result<()> {
        self.write(&line([record.format().to_string()].into_iter().chain(record.cells()))?)
    }

    fn write(&mut self, line: &[u8]) -> io::Result<()> {
        self.file.write_all(line)?;
        self.file.sync_data()
    }
}

fn header() -> io::Result<Vec<u8>> {
    line(["format"].iter().chain(Record::COLUMNS))
}

fn line(cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells)?;
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}
