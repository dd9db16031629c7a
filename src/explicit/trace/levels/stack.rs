//! The levels of a search, end to end: the newest in memory, and the rest in a temporary file.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::{env, io};

use bytemuck::{cast_slice, cast_slice_mut};

use crate::machine::Stop;

/// The names that are kept in memory: half a megabyte.
const BUFFER: usize = 1 << 16;

#[derive(Default)]
pub struct LevelStack {
    file: Option<File>,
    /// The number of names in the file. Those in `buffer` follow them.
    spilled: usize,
    buffer: Vec<u64>,
    /// Where each level ends.
    ends: Vec<usize>,
}

impl LevelStack {
    pub fn clear(&mut self) {
        self.spilled = 0;
        self.buffer.clear();
        self.ends.clear();
    }

    /// Adds to the level that is open.
    pub fn extend(&mut self, names: &[u64]) -> Result<(), Stop> {
        if self.buffer.len() + names.len() > BUFFER {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(folder()).map_err(unusable)?),
            };
            file.write_all_at(cast_slice(&self.buffer), offset(self.spilled)).map_err(unusable)?;
            self.spilled += self.buffer.len();
            self.buffer.clear();
        }
        Stop::on_refusal(|| self.buffer.try_reserve(names.len()))?;
        self.buffer.extend_from_slice(names);
        Ok(())
    }

    /// Closes the open level, and says where it lies.
    pub fn close(&mut self) -> Result<Range<usize>, Stop> {
        Stop::on_refusal(|| self.ends.try_reserve(1))?;
        self.ends.push(self.spilled + self.buffer.len());
        Ok(self.last())
    }

    /// Forgets the last closed level and all after it, and says where the one before lies. The
    /// buffer moves back too, so that small levels do not cost a read each.
    pub fn rewind(&mut self) -> Result<Range<usize>, Stop> {
        self.ends.pop();
        let level = self.last();
        if level.end <= self.spilled {
            let (start, mut buffer) = (level.end.saturating_sub(BUFFER), Vec::new());
            self.read(start..level.end, &mut buffer)?;
            (self.spilled, self.buffer) = (start, buffer);
        }
        Ok(level)
    }

    fn last(&self) -> Range<usize> {
        let mut ends = self.ends.iter().rev().copied();
        let end = ends.next().unwrap_or(0);
        ends.next().unwrap_or(0)..end
    }

    /// Replaces `names` with a stretch of the stack.
    pub fn read(&self, stretch: Range<usize>, names: &mut Vec<u64>) -> Result<(), Stop> {
        names.clear();
        if let (Some(file), true) = (&self.file, stretch.start < self.spilled) {
            names.resize(stretch.end.min(self.spilled) - stretch.start, 0);
            file.read_exact_at(cast_slice_mut(names), offset(stretch.start)).map_err(unusable)?;
        }
        let in_buffer = |position: usize| position.saturating_sub(self.spilled);
        names.extend_from_slice(&self.buffer[in_buffer(stretch.start)..in_buffer(stretch.end)]);
        Ok(())
    }
}

fn offset(position: usize) -> u64 {
    (position * size_of::<u64>()) as u64
}

/// `/tmp` is often held in memory, which is what the file is there to spare.
fn folder() -> PathBuf {
    const ON_DISK: &str = "/var/tmp";
    match env::var_os("TMPDIR") {
        None if tempfile::tempfile_in(ON_DISK).is_ok() => ON_DISK.into(),
        _ => env::temp_dir(),
    }
}

fn unusable(error: io::Error) -> Stop {
    Stop::TemporaryFile { folder: folder().display().to_string(), why: error.kind().to_string() }
}
