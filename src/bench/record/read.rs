//! Reading a results file, as we wrote it or as a spreadsheet, pandas or R saved it again.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use csv::StringRecord;
use encoding_rs::{Encoding, WINDOWS_1252};

use super::cell::Cell;
use super::{FORMAT, Record};
use crate::bench::listing::files_with_ending;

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
    /// Whether it is some other table, or a spreadsheet's lock file.
    pub is_unrelated: bool,
}

impl ResultsFile {
    const UNRELATED: Self = Self { records: Vec::new(), torn_line: None, is_unrelated: true };
}

/// The `.csv` files directly in a folder, by name, without hidden ones.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    files_with_ending(folder, &["csv"]).map_err(|error| ReadError::io(folder, error))
}

pub fn read_file(path: &Path) -> Result<ResultsFile, ReadError> {
    // Excel's lock file may be closed to readers, and reading a pipe might never end.
    let is_lock = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"));
    if is_lock || fs::metadata(path).is_ok_and(|file| !file.is_file()) {
        return Ok(ResultsFile::UNRELATED);
    }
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
    let Some(header) = Header::parse(line).map_err(|cause| (number, cause))? else {
        return Ok(ResultsFile::UNRELATED);
    };
    for (number, line) in lines {
        let row = Row::new(&header, line);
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
    /// Gives `None` for the first line of a file that is not ours. Other tables have a `format`
    /// too.
    fn parse(line: &str) -> Result<Option<Self>, String> {
        let is_ours = |names: &StringRecord| {
            let has = |column: &str| names.iter().any(|name| name.eq_ignore_ascii_case(column));
            let known = Record::COLUMNS.iter().filter(|column| has(column)).count();
            has("format") && (has("program_version") || 2 * known > Record::COLUMNS.len())
        };
        let mut readings = b",;\t".iter().map(|&separator| (separator, split(line, separator)));
        let Some((separator, names)) = readings.find(|(_, names)| is_ours(names)) else {
            return Ok(None);
        };
        let mut positions = HashMap::new();
        for (position, name) in names.iter().map(str::to_ascii_lowercase).enumerate() {
            let ours = name == "format" || Record::COLUMNS.contains(&name.as_str());
            if ours && positions.insert(name.clone(), position).is_some() {
                return Err(format!("there are two columns named `{name}`"));
            }
        }
        Ok(Some(Self { separator, width: names.len(), positions }))
    }
}

pub(super) struct Row<'a> {
    header: &'a Header,
    cells: StringRecord,
}

impl<'a> Row<'a> {
    fn new(header: &'a Header, line: &str) -> Self {
        let row = Self { header, cells: split(line, header.separator) };
        if row.cells.len() != header.width + 1 {
            return row;
        }
        // R's `write.table` starts each row with its name, and has no heading for that.
        let named = Self { header, cells: row.cells.iter().skip(1).collect() };
        if named.record().is_ok() { named } else { row }
    }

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
