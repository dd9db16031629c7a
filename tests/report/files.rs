//! The `report` command, from CSV files to a folder.

use std::fs;
use std::path::Path;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use dvecheck::internals::bench::record::{Record, Status, Verdict};
use predicates::str::contains;

use crate::rows::{compared, ended, figures, report, save, swept};

fn run(folder: &Path, arguments: &[&str]) -> Assert {
    cargo_bin_cmd!("dvecheck").current_dir(folder).arg("report").args(arguments).assert()
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

fn comparison() -> Vec<Record> {
    compared(1, Verdict::Holds, &[("divine map", 9.0, 900), ("dvecheck rg", 1.0, 100)])
}

#[test]
fn shards_merge_into_one_report_with_every_file() {
    let folder = tempfile::tempdir().unwrap();
    save(&folder.path().join("run/results/a.csv"), &[swept("rg", 1, 8.0)]);
    save(&folder.path().join("run/results/b.csv"), &[swept("rg", 4, 2.5)]);
    run(folder.path(), &["--out", "run"])
        .success()
        .stdout(contains("4 CPUs"))
        .stdout(contains("3.20×"))
        .stdout(contains("run/report/index.html"));

    let into = folder.path().join("run/report");
    let plots = [
        "efficiency",
        "memory",
        "phases",
        "speedup-backward",
        "speedup-forward",
        "speedup",
        "time-backward",
        "time-forward",
        "time",
    ]
    .map(|name| format!("sweep-quick-{name}.png"));
    let mut found = names(&into);
    found.retain(|name| name.ends_with(".png"));
    assert_eq!(found, plots);
    let text = |name| fs::read_to_string(into.join(name)).unwrap();
    assert!(text("index.html").contains("href=\"sweep-quick.html\""));
    assert!(text("report.md").contains("](sweep-quick.md)"));
    let (page, markdown) = (text("sweep-quick.html"), text("sweep-quick.md"));
    assert!([&page, &markdown, &text("tables.tex")].iter().all(|text| text.contains("3.20")));
    assert_eq!(page.matches("src=").count(), plots.len());
    assert_eq!(page.matches("src=\"data:image/png;base64,").count(), plots.len());
    for plot in plots {
        assert!(markdown.contains(&format!("]({plot})")));
        let decoder = png::Decoder::new(fs::File::open(into.join(plot)).unwrap());
        assert!(decoder.read_info().unwrap().info().width >= 1000);
    }
}

#[test]
fn the_reference_run_stays_apart_and_is_rebuilt_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    save(&path("results/reference/run.csv"), &comparison());
    run(folder.path(), &[]).code(2).stderr(contains("there are no results in"));
    run(folder.path(), &["--results", "results/reference", "--into", "report/reference"]).success();
    let reference = fs::read(path("report/reference/index.html")).unwrap();

    save(&path("results/mine.csv"), &[swept("rg", 1, 8.0)]);
    run(folder.path(), &[]).success();
    assert!(!fs::read_to_string(path("report/report.md")).unwrap().contains("Comparison at"));
    assert!(fs::read(path("report/reference/index.html")).unwrap() == reference);

    run(folder.path(), &["--results", "results/reference", "--into", "again"]).success();
    assert!(fs::read(path("again/index.html")).unwrap() == reference, "the same bytes each time");
}

#[test]
fn the_published_report_is_rebuilt_byte_for_byte() {
    let (checkout, again) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    run(checkout, &["--results", "results/reference", "--into", again.path().to_str().unwrap()])
        .success();
    let published = checkout.join("report/reference");
    assert_eq!(names(again.path()), names(&published));
    for name in names(&published) {
        let read = |folder: &Path| fs::read(folder.join(&name)).unwrap();
        assert!(read(again.path()) == read(&published), "{name} is out of date");
    }
}

#[test]
fn rebuilding_removes_its_own_stale_plots_and_pages_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    save(&path("results/a.csv"), &comparison());
    run(folder.path(), &[]).success();
    fs::copy(path("report/compare-quick-formulas.png"), path("report/kept.png")).unwrap();
    fs::remove_file(path("results/a.csv")).unwrap();
    save(&path("results/b.csv"), &[ended(Status::Failed, swept("rg", 1, 1.0))]);
    run(folder.path(), &[]).success().stdout(contains("1 of 1 run failed"));
    assert_eq!(
        names(&path("report")),
        ["index.html", "kept.png", "report.md", "sweep-quick.html", "sweep-quick.md", "tables.tex"]
    );
}

#[test]
fn a_text_beside_the_results_names_and_credits_an_experiment() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    save(&path("results/a.csv"), &[ended(Status::Failed, swept("rg", 1, 1.0))]);
    fs::write(path("results/sweep-quick.about.txt"), "Ada's <rings>\r\n\r\nBy Ada.\r\n").unwrap();
    run(folder.path(), &[]).success();
    for page in ["report/index.html", "report/sweep-quick.html"] {
        let page = fs::read_to_string(path(page)).unwrap();
        assert!(page.contains("s &lt;rings&gt;</a>") && page.contains("By Ada."));
    }
}

#[test]
fn bad_input_and_output_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    save(&path("results/a.csv"), &[ended(Status::Failed, swept("rg", 1, 1.0))]);
    fs::write(path("report"), "a file in the way").unwrap();
    run(folder.path(), &[]).code(2).stderr(contains("cannot write ./report"));
    fs::write(path("results/b.csv"), "format,program_version\n1,0.1.0\n").unwrap();
    run(folder.path(), &[]).code(2).stderr(contains("b.csv:2"));
}

#[test]
fn unrelated_files_are_passed_over_with_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join("results").join(name);
    save(&path("a.csv"), &[ended(Status::Failed, swept("rg", 1, 1.0))]);
    let strangers: [(_, &[u8]); _] = [
        ("shopping.csv", b"milk,eggs\n"),
        ("films.csv", b"title,format,time\nUp,dvd,96\n"),
        ("~$a.csv", b"\x03Ada\0\xff "),
    ];
    for (name, contents) in strangers {
        fs::write(path(name), contents).unwrap();
    }
    let mut printed = run(folder.path(), &[]).success().stdout(contains("(1 CSV file)"));
    for (name, _) in strangers {
        printed = printed.stderr(contains(format!("note: passed over ./results/{name}")));
    }
    fs::remove_file(path("a.csv")).unwrap();
    run(folder.path(), &[]).code(2).stderr(contains("no results")).stderr(contains("films.csv"));
}

#[test]
fn extreme_rows_still_draw() {
    let long =
        Record { model: "模型 ".repeat(200), formula: String::new(), ..swept("new", 0, 0.0) };
    let mut rows = vec![
        Record { cpus: 0, peak_bytes: Some(u64::MAX), ..long },
        Record { forward_seconds: None, backward_seconds: None, ..swept("rg", 1, 1e-6) },
        Record { forward_seconds: None, backward_seconds: None, ..swept("rg", 1024, 1e9) },
    ];
    rows.extend(compared(1, Verdict::Holds, &[("divine map", 0.0, 0), ("dvecheck rg", 1e7, 1)]));
    let report = report(rows);
    assert!(figures(&report).count() > 5);
    for figure in figures(&report) {
        assert!(figure.draw().unwrap().png.starts_with(b"\x89PNG"), "{}", figure.name);
    }
}

#[test]
fn a_row_without_workers_or_cpus_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let rows =
        [("cores", swept("rg", 0, 1.0)), ("cpus", Record { cpus: 0, ..swept("rg", 1, 1.0) })];
    for (column, row) in rows {
        save(&folder.path().join(column).join("results/a.csv"), &[row]);
        let complaint = format!("a.csv:2: `{column}` is `0`");
        run(folder.path(), &["--out", column]).code(2).stderr(contains(complaint));
    }
}

#[test]
fn the_summary_tells_the_ways_of_ending_apart() {
    let folder = tempfile::tempdir().unwrap();
    let statuses = [Status::OutOfMemory, Status::OutOfTime, Status::Failed, Status::Wrong];
    let rows = (1..).zip(statuses).map(|(cores, status)| ended(status, swept("rg", cores, 1.0)));
    let rows: Vec<_> = rows.map(|row| Record { scale: None, ..row }).collect();
    save(&folder.path().join("results/a.csv"), &rows);
    let mut printed = run(folder.path(), &[]).stdout(contains("Sweep on chosen models"));
    for end in ["ran out of memory", "ran out of time", "failed", "gave a wrong answer"] {
        printed = printed.stdout(contains(format!("1 of 4 runs {end}")));
    }
}
