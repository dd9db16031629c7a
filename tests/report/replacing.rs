//! Which files a new report replaces.
//!
//! Release 0.1.0 wrote the report in `0.1.0/`, from two rows. Never regenerate or edit it.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use dvecheck::internals::bench::output_folder;
use dvecheck::internals::bench::record::{Record, Scale, Status, Verdict};
use dvecheck::internals::report::{self, Error};
use tempfile::TempDir;

use crate::rows::{compared, ended, save, swept};

const PLOT: &str = "compare-paper-formulas.png";

/// Results with no plots, which take long to draw, and a folder for their report.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(TempDir::new().unwrap());
        save(&site.path("../results/a.csv"), &[ended(Status::Failed, swept("rg", 1, 1.0))]);
        site
    }

    fn released() -> Self {
        let site = Self::new();
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/report/0.1.0");
        for (name, contents) in files_in(&stored) {
            fs::write(site.path(&name), contents).unwrap();
        }
        site
    }

    fn path(&self, name: &str) -> PathBuf {
        let into = self.0.path().join("report");
        fs::create_dir_all(&into).unwrap();
        into.join(name)
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        let mut contents = fs::read(self.path(name)).unwrap();
        let at = contents.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
        contents.splice(at..at + old.len(), new.bytes());
        fs::write(self.path(name), contents).unwrap();
    }

    /// Writes the report, and gives the files that it refused to replace.
    fn write(&self, force: bool) -> Vec<String> {
        in_the_way(
            report::write(&self.path("../results"), &self.path(""), force, &false.into()).map(drop),
        )
    }

    /// What would be in the way of a comparison like the released one.
    fn obstacles(&self) -> Vec<String> {
        let mut rows = compared(1, Verdict::Holds, &[("dvecheck rg", 1.0, 1)]);
        rows[0] = Record { scale: Some(Scale::Paper), ..rows[0].clone() };
        in_the_way(report::ensure_writable(&self.path("../results"), rows, &self.path(""), false))
    }
}

fn in_the_way(result: Result<(), Error>) -> Vec<String> {
    match result {
        Err(Error::Write(output_folder::Error::InTheWay(paths))) => {
            paths.iter().map(|path| path.file_name().unwrap().display().to_string()).collect()
        }
        other => other.map(|()| Vec::new()).unwrap(),
    }
}

fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let files = files.filter(|file| !file.path().is_dir());
    files.map(|f| (f.file_name().into_string().unwrap(), fs::read(f.path()).unwrap())).collect()
}

#[test]
fn an_edited_file_keeps_the_whole_report_until_it_is_forced() {
    for name in ["index.html", "report.md", "tables.tex"] {
        let site = Site::new();
        assert!(site.write(false).is_empty());
        let first = files_in(&site.path(""));
        assert!(site.write(false).is_empty());

        site.edit(name, "Saad", "SAAD");
        let edited = files_in(&site.path(""));
        save(&site.path("../results/b.csv"), &[ended(Status::Failed, swept("rpg", 1, 1.0))]);
        assert_eq!(site.write(false), [name]);
        assert!(files_in(&site.path("")) == edited);

        fs::remove_file(site.path("../results/b.csv")).unwrap();
        assert!(site.write(true).is_empty() && files_in(&site.path("")) == first);
    }
}

#[test]
fn a_report_of_the_first_release_is_moved_aside_whole_with_its_edits() {
    let site = Site::released();
    site.edit(PLOT, "IDAT", "idat");
    site.edit("tables.tex", "Saad", "SAAD");
    site.edit("report.md", "borne out", "disproved");
    site.edit("index.html", "</main>", "<div>My note.</div>\n</main>");
    let old = files_in(&site.path(""));
    fs::write(site.path("notes.txt"), "mine").unwrap();
    assert_eq!(site.obstacles(), [""; 0]);

    let write = || report::write(&site.path("../results"), &site.path(""), false, &false.into());
    let aside = site.path("0.1.0");
    assert!(write().unwrap().notes[0].ends_with(&format!("moved to {}", aside.display())));
    assert!(write().unwrap().notes.is_empty());
    assert!(files_in(&aside) == old);
    let names: Vec<_> = files_in(&site.path("")).into_keys().collect();
    let pages = ["report.md", "sweep-quick.html", "sweep-quick.md", "tables.tex"];
    assert!(names[..2] == ["index.html", "notes.txt"] && names[2..] == pages);
}

#[test]
fn a_report_that_was_moved_aside_is_not_replaced_by_another() {
    let site = Site::released();
    fs::create_dir(site.path("0.1.0")).unwrap();
    fs::write(site.path("0.1.0/report.md"), "an earlier one").unwrap();
    let old = files_in(&site.path(""));
    assert_eq!(site.write(false), ["report.md"]);
    assert!(files_in(&site.path("")) == old && files_in(&site.path("0.1.0")).len() == 1);
}

#[test]
fn an_interrupt_while_drawing_leaves_the_old_report() {
    let site = Site::released();
    let old = files_in(&site.path(""));
    save(&site.path("../results/b.csv"), &[swept("rpg", 1, 1.0)]);
    let result = report::write(&site.path("../results"), &site.path(""), false, &true.into());
    assert!(matches!(result, Err(Error::Interrupted)) && files_in(&site.path("")) == old);
}

#[test]
fn a_link_is_followed_only_to_a_file_of_ours() {
    let site = Site::new();
    site.write(false);
    fs::rename(site.path("index.html"), site.path("../published.html")).unwrap();
    fs::write(site.path("../thesis.tex"), "mine").unwrap();
    for (name, target) in
        [("index.html", "published.html"), ("tables.tex", "thesis.tex"), ("report.md", "absent")]
    {
        let _ = fs::remove_file(site.path(name));
        symlink(format!("../{target}"), site.path(name)).unwrap();
    }
    assert_eq!(site.write(false), ["tables.tex", "report.md"]);

    save(&site.path("../results/b.csv"), &[ended(Status::Failed, swept("rpg", 1, 1.0))]);
    assert!(site.write(true).is_empty());
    let text = |name| fs::read_to_string(site.path(name)).unwrap();
    assert!(site.path("index.html").is_symlink() && text("../published.html").contains("2 rows"));
    assert!(text("../thesis.tex") == "mine" && !site.path("../absent").exists());
}

#[test]
fn permissions_are_kept_and_a_read_only_file_is_the_users() {
    let site = Site::new();
    site.write(false);
    let mode = |name| fs::metadata(site.path(name)).unwrap().permissions().mode() & 0o777;
    let set = |mode| fs::set_permissions(site.path("report.md"), PermissionsExt::from_mode(mode));
    assert_eq!(mode("report.md"), mode("../results/a.csv"));
    set(0o640).unwrap();
    assert!(site.write(false).is_empty() && mode("report.md") == 0o640);
    set(0o444).unwrap();
    assert_eq!(site.write(false), ["report.md"]);
}

#[test]
fn a_sealed_plot_is_a_sound_png_file() {
    let plot = fs::read(Site::released().path(PLOT)).unwrap();
    let (_, sealed) = output_folder::sealed((PLOT.to_owned(), plot));
    let mut options = png::DecodeOptions::default();
    options.set_skip_ancillary_crc_failures(false);
    let mut reader = png::Decoder::new_with_options(&sealed[..], options).read_info().unwrap();
    reader.finish().unwrap();
    assert!(reader.info().uncompressed_latin1_text[0].text.starts_with("Written by dvecheck"));
}
