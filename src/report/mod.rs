//! Records to tables and plots. Runs nothing.
//!
//! `data` groups the records, `metrics` and `claims` compute from the groups, and `sections` say
//! it all as the pages of a `document`. `plot` draws the figures, and `render` writes each format.

#![forbid(unsafe_code)]

pub mod claims;
pub mod data;
pub mod document;
pub mod metrics;
mod paper;
pub mod plot;
pub mod render;
pub mod sections;
pub mod stats;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::bench::output_folder::{self, File, OutputFolder};
use crate::bench::record::{self, Merged, ReadError, Record};
use data::Study;
use document::{Block, Page};
use plot::{DrawError, Image};
use render::{html, latex, markdown, terminal};

/// The subfolder to which a report of release 0.1.0 is moved.
const FIRST_RELEASE: &str = "0.1.0";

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
    Write(#[from] output_folder::Error),
    #[error("cannot draw {file}: {cause}")]
    Draw { file: String, cause: DrawError },
    #[error("interrupted, so the report is not written")]
    Interrupted,
}

/// What a terminal shows of a report: the main tables, and where the files are.
#[derive(Debug)]
pub struct Summary {
    pub text: String,
    /// Rows that were left out, and answers that are wrong or disputed.
    pub warnings: Vec<String>,
    /// Files that were passed over or moved.
    pub notes: Vec<String>,
}

/// Builds the report of the `.csv` files directly in `results`, and writes it directly in `into`.
/// So a reference run in their subfolders stays apart from a user's. Only with `force` does it
/// replace a file of the user's.
pub fn write(
    results: &Path,
    into: &Path,
    force: bool,
    interrupt: &AtomicBool,
) -> Result<Summary, Error> {
    let merged = read(results)?;
    let passed_over = |path: &PathBuf| {
        format!("passed over {}, which is not a results file of dvecheck", path.display())
    };
    let mut notes: Vec<_> = merged.unrelated.iter().map(passed_over).collect();
    if merged.records.is_empty() {
        return Err(Error::NoResults { folder: results.to_owned(), notes });
    }
    // A warning names a path, and a report reads the same wherever it was built.
    let prefix = results.join("").display().to_string();
    let omissions: Vec<_> =
        merged.warnings.iter().map(|text| text.replacen(&prefix, "", 1)).collect();
    let mut studies = Study::all(merged.records);
    studies.iter_mut().for_each(|study| read_about(study, results));
    let report = sections::compose(&studies, &omissions);
    let folder = folder(into, force);
    save(assemble(&report.pages, interrupt)?, &folder)?;
    if !folder.known.is_empty() {
        let aside = into.join(FIRST_RELEASE);
        notes.push(format!("the report of release 0.1.0 is moved to {}", aside.display()));
    }

    let (sources, plots) =
        (merged.files.len(), report.pages.iter().flat_map(Page::figures).count());
    let lines = [
        format!("Results   {} ({})", results.display(), stats::counted(sources, "CSV file")),
        format!("Plots     {} ({})", into.display(), stats::counted(plots, "PNG file")),
        format!("Report    {}", into.join(html::file_name(None)).display()),
        format!("Markdown  {}", into.join(markdown::file_name(None)).display()),
        format!("LaTeX     {}", into.join(latex::FILE).display()),
    ];
    let mut blocks = report.summary;
    blocks.push(Block::Section("Files".to_owned()));
    blocks.extend(lines.map(Block::Paragraph));
    let text = terminal::render(&blocks).trim_start().to_owned();
    Ok(Summary { text, warnings: [merged.warnings, report.errors].concat(), notes })
}

/// Fails now if [`write`] would once `results` also holds rows like `planned`.
pub fn ensure_writable(
    results: &Path,
    planned: Vec<Record>,
    into: &Path,
    force: bool,
) -> Result<(), Error> {
    let studies = Study::all([read(results)?.records, planned].concat());
    let mut names = names_in(into);
    names.retain(|name| sections::may_draw(&studies, name));
    names.push(latex::FILE.to_owned());
    for page in studies.iter().map(|study| Some(study.name.as_str())).chain([None]) {
        names.extend([markdown::file_name(page), html::file_name(page)]);
    }
    Ok(folder(into, force).ensure_free(names.iter().map(String::as_str))?)
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    data::distinct(entries.filter_map(|file| file.file_name().into_string().ok()))
}

/// Rows cannot say whose their models are. A text file beside them can: its first line is the
/// study's title, and each further one a paragraph.
fn read_about(study: &mut Study, results: &Path) {
    let path = results.join(format!("{}.about.txt", study.name));
    let contents = output_folder::read(&path).unwrap_or_default();
    let text = String::from_utf8_lossy(&contents);
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned);
    if let Some(title) = lines.next() {
        (study.title, study.about) = (title, lines.collect());
    }
}

fn read(results: &Path) -> Result<Merged, ReadError> {
    if results.exists() { record::read_folder(results) } else { Ok(Merged::default()) }
}

fn folder(path: &Path, force: bool) -> OutputFolder<'_> {
    OutputFolder { path, known: first_release_report(path).unwrap_or_default(), force }
}

/// The files of a report of release 0.1.0. They have no seal that would show an edit, so all are
/// kept. A link among them is the user's.
fn first_release_report(folder: &Path) -> Option<Vec<File>> {
    let text = |name| String::from_utf8(output_folder::read(&folder.join(name))?).ok();
    let (page, markdown) = (text("index.html")?, text("report.md")?);
    let is_ours = page.contains("<title>dvecheck: experimental results</title>");
    if !is_ours || output_folder::has_seal(&page) || output_folder::has_seal(&markdown) {
        return None;
    }
    let names =
        markdown::linked_figures(&markdown).chain(["tables.tex", "report.md", "index.html"]);
    let files = names
        .filter(|name| !folder.join(name).is_symlink())
        .filter_map(|name| Some((name.to_owned(), output_folder::read(&folder.join(name))?)));
    Some(files.collect())
}

fn draw(page: &Page, interrupt: &AtomicBool) -> Result<Vec<Image>, Error> {
    let images = page.figures().map(|figure| {
        if interrupt.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        figure.draw().map_err(|cause| Error::Draw { file: figure.file_name(), cause })
    });
    images.collect()
}

/// Every file of the report, the first page last.
fn assemble(pages: &[Page], interrupt: &AtomicBool) -> Result<Vec<File>, Error> {
    let mut files = vec![(latex::FILE.to_owned(), latex::render(pages).into_bytes())];
    for page in pages.iter().rev() {
        let (name, images) = (page.name.as_deref(), draw(page, interrupt)?);
        let texts = [
            (markdown::file_name(name), markdown::render(page)),
            (html::file_name(name), html::render(page, pages, &images)),
        ];
        files.extend(page.figures().zip(images).map(|(f, image)| (f.file_name(), image.png)));
        files.extend(texts.map(|(name, text)| (name, text.into_bytes())));
    }
    Ok(files)
}

fn save(files: Vec<File>, folder: &OutputFolder) -> Result<(), output_folder::Error> {
    let files: Vec<_> = files.into_iter().map(output_folder::sealed).collect();
    if !folder.known.is_empty() {
        folder.ensure_free(files.iter().map(|(name, _)| name.as_str()))?;
        let aside = folder.path.join(FIRST_RELEASE);
        OutputFolder { path: &aside, known: folder.known.clone(), ..*folder }
            .write(&folder.known)?;
    }
    folder.write(&files)?;
    // A plot or a page of an earlier report would pass for one of this.
    for name in names_in(folder.path) {
        let may_be_ours = [".png", ".md", ".html"].iter().any(|ending| name.ends_with(ending));
        if may_be_ours && files.iter().all(|(written, _)| *written != name) {
            folder.discard(&name);
        }
    }
    Ok(())
}
