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

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use crate::bench::record::{self, ReadError};
use data::Study;
use document::{Block, Document};
use plot::DrawError;
use render::{html, latex, markdown, terminal};

const PAGE: &str = "index.html";
const MARKDOWN: &str = "report.md";
const LATEX: &str = "tables.tex";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "there are no results in {}: run `dvecheck sweep` or `dvecheck compare` first",
        .0.display()
    )]
    NoResults(PathBuf),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot draw {file}: {cause}")]
    Draw { file: String, cause: DrawError },
}

/// What a terminal shows of a report: the main tables, and where the files are.
#[derive(Debug)]
pub struct Summary {
    blocks: Vec<Block>,
    /// Rows that were left out, and answers that are wrong or disputed.
    pub warnings: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(terminal::render(&self.blocks).trim_start())
    }
}

/// Builds the report of the `.csv` files directly in `results`, and writes it directly in `into`.
/// Neither folder's subfolders are touched, which keeps a reference run apart from a user's.
pub fn write(results: &Path, into: &Path) -> Result<Summary, Error> {
    let merged = if results.exists() { record::read_folder(results)? } else { Default::default() };
    if merged.records.is_empty() {
        return Err(Error::NoResults(results.to_owned()));
    }
    // A warning names a path, and a report reads the same wherever it was built.
    let prefix = results.join("").display().to_string();
    let omissions: Vec<_> =
        merged.warnings.iter().map(|text| text.replacen(&prefix, "", 1)).collect();
    let report = sections::compose(&Study::all(merged.records), &omissions);
    save(&files(&report.document)?, into)?;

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
    Ok(Summary { blocks, warnings: [merged.warnings, report.alarms].concat() })
}

/// The name and the contents of every file of the report.
fn files(document: &Document) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let images = document.figures().map(|figure| {
        figure.draw().map_err(|cause| Error::Draw { file: figure.file_name(), cause })
    });
    let images = images.collect::<Result<Vec<_>, _>>()?;
    let texts = [
        (PAGE, html::render(document, &images)),
        (LATEX, latex::render(document)),
        (MARKDOWN, markdown::render(document)),
    ];
    let pictures =
        document.figures().zip(images).map(|(figure, image)| (figure.file_name(), image.png));
    Ok(pictures.chain(texts.map(|(name, text)| (name.to_owned(), text.into_bytes()))).collect())
}

fn save(files: &[(String, Vec<u8>)], into: &Path) -> Result<(), Error> {
    let failed = |path: &Path, cause| Error::Write { path: path.to_owned(), cause };
    fs::create_dir_all(into).map_err(|cause| failed(into, cause))?;

    // A plot of an earlier report would pass for one of this. Any other file is the user's.
    let earlier = fs::read_to_string(into.join(MARKDOWN)).unwrap_or_default();
    for plot in markdown::linked_figures(&earlier) {
        if files.iter().all(|(name, _)| name != plot) {
            let _ = fs::remove_file(into.join(plot));
        }
    }
    files.iter().try_for_each(|(name, contents)| {
        let path = into.join(name);
        fs::write(&path, contents).map_err(|cause| failed(&path, cause))
    })
}
