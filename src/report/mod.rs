//! Records to tables and plots. Runs nothing.
//!
//! `data` groups the records, `metrics` and `claims` compute from the groups, and `sections` say
//! it all as one `document`. `plot` draws its figures, and `render` writes it in each format.

pub mod claims;
pub mod data;
pub mod document;
pub mod metrics;
mod paper;
pub mod plot;
pub mod render;
pub mod sections;
pub mod stats;
mod unsealed;

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::bench::output::{self, File, Folder};
use crate::bench::record::{self, Merged, ReadError, Record};
use data::Study;
use document::{Block, Document};
use plot::{DrawError, Image};
use render::{html, latex, markdown, terminal};

const PAGE: &str = "index.html";
const MARKDOWN: &str = "report.md";
const LATEX: &str = "tables.tex";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "there are no results in {}: run `dvecheck sweep` or `dvecheck compare` first{}",
        folder.display(),
        notes.iter().map(|note| format!("\n{note}")).collect::<String>()
    )]
    NoResults { folder: PathBuf, notes: Vec<String> },
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Write(#[from] output::Error),
    #[error("cannot draw {file}: {cause}")]
    Draw { file: String, cause: DrawError },
}

/// What a terminal shows of a report: the main tables, and where the files are.
#[derive(Debug)]
pub struct Summary {
    blocks: Vec<Block>,
    /// Rows that were left out, and answers that are wrong or disputed.
    pub warnings: Vec<String>,
    /// Files that were passed over.
    pub notes: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(terminal::render(&self.blocks).trim_start())
    }
}

/// Builds the report of the `.csv` files directly in `results`, and writes it directly in `into`.
/// Neither folder's subfolders are touched, which keeps a reference run apart from a user's.
/// Only with `force` does it replace a file of the user's.
pub fn write(results: &Path, into: &Path, force: bool) -> Result<Summary, Error> {
    let merged = read(results)?;
    let passed_over = |path: &PathBuf| {
        format!("passed over {}, which is not a results file of dvecheck", path.display())
    };
    let notes = merged.unrelated.iter().map(passed_over).collect();
    if merged.records.is_empty() {
        return Err(Error::NoResults { folder: results.to_owned(), notes });
    }
    // A warning names a path, and a report reads the same wherever it was built.
    let prefix = results.join("").display().to_string();
    let omissions: Vec<_> =
        merged.warnings.iter().map(|text| text.replacen(&prefix, "", 1)).collect();
    let report = sections::compose(&Study::all(merged.records), &omissions);
    save(assemble(&report.document, draw(&report.document)?), &folder(into, force))?;

    let (sources, plots) = (merged.files.len(), report.document.figures().count());
    let lines = [
        format!("Results   {} ({})", results.display(), stats::counted(sources, "CSV file")),
        format!("Plots     {} ({})", into.display(), stats::counted(plots, "PNG file")),
        format!("Report    {}", into.join(PAGE).display()),
        format!("Markdown  {}", into.join(MARKDOWN).display()),
        format!("LaTeX     {}", into.join(LATEX).display()),
    ];
    let mut blocks = report.summary;
    blocks.push(Block::Section("Files".to_owned()));
    blocks.extend(lines.map(Block::Paragraph));
    Ok(Summary { blocks, warnings: [merged.warnings, report.alarms].concat(), notes })
}

/// Fails now if [`write`] would once `results` also holds rows like `planned`.
pub fn ensure_writable(
    results: &Path,
    planned: Vec<Record>,
    into: &Path,
    force: bool,
) -> Result<(), Error> {
    let studies = Study::all([read(results)?.records, planned].concat());
    let entries = fs::read_dir(into).into_iter().flatten().flatten();
    let mut plots: Vec<_> =
        entries.filter_map(|file| file.file_name().into_string().ok()).collect();
    plots.retain(|name| studies.iter().any(|study| sections::may_draw(study, name)));
    plots.sort();
    let names = plots.iter().map(String::as_str).chain([LATEX, MARKDOWN, PAGE]);
    Ok(folder(into, force).ensure_free(names)?)
}

fn read(results: &Path) -> Result<Merged, ReadError> {
    if results.exists() { record::read_folder(results) } else { Ok(Merged::default()) }
}

fn folder(path: &Path, force: bool) -> Folder<'_> {
    Folder { path, known: unsealed::files(path).unwrap_or_default(), force }
}

fn draw(document: &Document) -> Result<Vec<Image>, Error> {
    let images = document.figures().map(|figure| {
        figure.draw().map_err(|cause| Error::Draw { file: figure.file_name(), cause })
    });
    images.collect()
}

/// Every file of the report, the page last.
fn assemble(document: &Document, images: Vec<Image>) -> Vec<File> {
    let texts = [
        (LATEX, latex::render(document)),
        (MARKDOWN, markdown::render(document)),
        (PAGE, html::render(document, &images)),
    ];
    let pictures =
        document.figures().zip(images).map(|(figure, image)| (figure.file_name(), image.png));
    pictures.chain(texts.map(|(name, text)| (name.to_owned(), text.into_bytes()))).collect()
}

fn save(files: Vec<File>, folder: &Folder) -> Result<(), output::Error> {
    let files: Vec<_> = files.into_iter().map(output::sealed).collect();
    let earlier = output::read(&folder.path.join(MARKDOWN)).unwrap_or_default();
    folder.write(&files)?;
    // A plot of an earlier report would pass for one of this.
    for plot in markdown::linked_figures(&String::from_utf8_lossy(&earlier)) {
        if files.iter().all(|(name, _)| name != plot) {
            folder.discard(plot);
        }
    }
    Ok(())
}
