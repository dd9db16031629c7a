//! Reading a results file, as we wrote it or as a spreadsheet saved it again.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use csv::StringRecord;
use encoding_rs::{Encoding, WINDOWS_1252};

use super::cell::Cell;
use super::{FORMAT, Record};

/// Why a results file cannot be read, and where.
#[derive(Debug, thiserror::Error)]
pub struct ReadError {
    pub path: PathBuf,
    pub line: Option<usize>,
    pub cause: String,
}

impl ReadError {
    fn io(path: &Path, error: io::Error) -> Self {
        Self { path: path.to_owned(), line: None, cause: format!("cannot read it: {error}") }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", self.path.display(), self.cause)
    }
}

/// The contents of one file.
#[derive(Debug, Default)]
pub struct ResultsFile {
    pub records: Vec<Record>,
    /// The last line, if its writer was killed before the end of it.
    pub torn_line: Option<usize>,
}

/// The `.csv` files directly in a folder, by name, without hidden ones such as lock files.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut files: Vec<_> = (entries.map_err(|error| ReadError::io(folder, error))?.iter())
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(fs::DirEntry::path)
        .filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")))
        .filter(|path| !path.is_dir())
        .collect();
    files.sort();
    Ok(files)
}

pub fn read_file(path: &Path) -> Result<ResultsFile, ReadError> {
    let bytes = fs::read(path).map_err(|error| ReadError::io(path, error))?;
    parse(&decode(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
        .map_err(|(line, cause)| ReadError { path: path.to_owned(), line: Some(line), cause })
}

/// Follows a byte-order mark; else takes UTF-8, or failing that what Excel writes by default.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding.decode(bytes).0;
    }
    match str::from_utf8(bytes) {
        Err(error) if error.error_len().is_some() => WINDOWS_1252.decode(bytes).0,
        // A torn row may end in the middle of a character.
        _ => String::from_utf8_lossy(bytes),
    }
}

fn parse(text: &str) -> Result<ResultsFile, (usize, String)> {
    // Excel may open a file with a line that names the separator.
    let mut lines = (1..)
        .zip(text.split_inclusive('\n'))
        .filter(|(_, line)| !line.starts_with("sep="))
        .filter(|(_, line)| !line.trim_matches([',', ';', '\t', '"', ' ', '\n']).is_empty());
    let mut file = ResultsFile::default();
    let Some((number, line)) = lines.next() else { return Ok(file) };
    let header = Header::parse(line).map_err(|cause| (number, cause))?;
    for (number, line) in lines {
        let row = Row { header: &header, cells: split(line, header.separator) };
        row.refuse_newer_format().map_err(|cause| (number, cause))?;
        match row.record() {
            Ok(record) => file.records.push(record),
            Err(_) if !line.ends_with('\n') => file.torn_line = Some(number),
            Err(cause) => return Err((number, cause)),
        }
    }
    Ok(file)
}

fn split(line: &str, separator: u8) -> StringRecord {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .trim(csv::Trim::All)
        .from_reader(line.as_bytes());
    reader.records().next().and_then(Result::ok).unwrap_or_default()
}

struct Header {
    separator: u8,
    width: usize,
    positions: HashMap<String, usize>,
}

impl Header {
    fn parse(line: &str) -> Result<Self, String> {
        let (separator, names) = (b",;\t".iter())
            .map(|&separator| (separator, split(line, separator)))
            .find(|(_, names)| names.iter().any(|name| name.eq_ignore_ascii_case("format")))
            .ok_or("not a results file of dvecheck: its first line names no `format` column")?;
        let mut positions = HashMap::new();
        for (position, name) in names.iter().map(str::to_ascii_lowercase).enumerate() {
            let ours = name == "format" || Record::COLUMNS.contains(&name.as_str());
            if ours && positions.insert(name.clone(), position).is_some() {
                return Err(format!("there are two columns named `{name}`"));
            }
        }
        Ok(Self { separator, width: names.len(), positions })
    }
}

pub(super) struct Row<'a> {
    header: &'a Header,
    cells: StringRecord,
}

impl Row<'_> {
    fn refuse_newer_format(&self) -> Result<(), String> {
        match self.get::<u32>("format") {
            Ok(format) if format > FORMAT => Err(format!(
                "this row has format {format}, and dvecheck {} reads formats up to {FORMAT}: \
                 use a newer dvecheck",
                env!("CARGO_PKG_VERSION")
            )),
            _ => Ok(()),
        }
    }

    fn record(&self) -> Result<Record, String> {
        let (cells, columns) = (self.cells.len(), self.header.width);
        if cells != columns {
            return Err(format!("this row has {cells} cells, and the header {columns} columns"));
        }
        self.get::<u32>("format")?;
        let record = Record::from_row(self)?;
        match [("cpus", record.cpus), ("cores", record.cores)].iter().find(|(_, n)| *n == 0) {
            Some((column, _)) => Err(format!("`{column}` is `0`: expected 1 or more")),
            None => Ok(record),
        }
    }

    pub(super) fn get<T: Cell>(&self, column: &str) -> Result<T, String> {
        let text = match self.header.positions.get(column) {
            Some(&position) => self.cells.get(position).unwrap_or_default(),
            None if T::OPTIONAL => "",
            None => return Err(format!("the column `{column}` is missing")),
        };
        T::read(text).map_err(|expected| format!("`{column}` is `{text}`: expected {expected}"))
    }
}
