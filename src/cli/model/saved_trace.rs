//! Reads a trace file twice: for the parameters that make its model, and then for its states.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::path::Path;

use tempfile::SpooledTempFile;

use super::input;
use crate::checker::Model;
use crate::cli::exit::{self, Failure};
use crate::dve::syntax::tokens::tokens;
use crate::dve::text::shown;
use crate::dve::{Parameter, Source};
use crate::output::Replay;

/// What the first reading takes from a pipe stays in memory up to this size. It is more only if a
/// tool has moved `#meta` behind the states.
const BYTES_IN_MEMORY: usize = 16 << 20;

pub struct SavedTrace {
    recorded: Vec<Parameter>,
    /// The file, from its start.
    bytes: Box<dyn Read>,
}

impl SavedTrace {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = match input::is_stdin(path) {
            true => File::from(io::stdin().as_fd().try_clone_to_owned()?),
            false => File::open(path)?,
        };
        if file.metadata()?.is_file() {
            let start = file.stream_position()?;
            let recorded = Replay::parameters(BufReader::new(&file))?;
            file.seek(SeekFrom::Start(start))?;
            return Ok(Self { recorded, bytes: Box::new(file) });
        }
        let mut tee = Tee { pipe: file, copy: SpooledTempFile::new(BYTES_IN_MEMORY) };
        let recorded = Replay::parameters(BufReader::new(&mut tee))?;
        tee.copy.rewind()?;
        Ok(Self { recorded, bytes: Box::new(tee.copy.chain(tee.pipe)) })
    }

    /// The model with the recorded parameters, over which those `given` win.
    pub fn model(&self, source: Source, given: &[Parameter]) -> Result<Model, Failure> {
        let with = |recorded: &[Parameter]| {
            Model::from_source_with(source.clone(), &[recorded, given].concat())
        };
        let model = with(&self.recorded).or_else(|error| {
            // The file may have been expanded or edited since.
            let words: HashSet<_> = tokens(source.text()).collect();
            let (kept, gone): (Vec<_>, Vec<_>) =
                self.recorded.iter().cloned().partition(|(name, _)| words.contains(&**name));
            if gone.is_empty() {
                return Err(error);
            }
            let (model, names) = (source.name(), names(&gone));
            exit::note(format!("the trace sets {names}, which {model} does not use"));
            with(&kept)
        });
        let model = model.map_err(|error| match names(&self.recorded) {
            names if names.is_empty() => Failure::from(error),
            names => Failure::from(error).with(format!("The trace sets {names}; -D overrides it.")),
        })?;
        input::tell(model.diagnostics());
        Ok(model)
    }

    pub fn replay(self, model: &Model) -> io::Result<Replay> {
        Replay::of(model, BufReader::new(self.bytes))
    }
}

fn names(parameters: &[Parameter]) -> String {
    const MOST: usize = 8;
    let first = parameters.iter().take(MOST).map(|(name, _)| shown(name));
    first.chain((parameters.len() > MOST).then(|| "...".to_owned())).collect::<Vec<_>>().join(", ")
}

/// Keeps a copy of what is read.
struct Tee {
    pipe: File,
    copy: SpooledTempFile,
}

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        self.copy.write_all(&buffer[..count])?;
        Ok(count)
    }
}
