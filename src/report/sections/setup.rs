//! What every study has: its machine, its formulas, and whatever went wrong.

use humantime::format_rfc3339_seconds;

use super::{StudyPage, cells};
use crate::bench::peers::NO_FAIRNESS;
use crate::bench::record::{Engine, Record, Status};
use crate::checker::Count;
use crate::report::data::{Case, Curve, Method, ModelVersion, Study, distinct, group_by};
use crate::report::document::{Block, Cell, Tone};
use crate::report::paper;
use crate::report::stats::{counted, grouped, significant};

const GIB: f64 = (1 << 30) as f64;

pub fn describe(page: &mut StudyPage) {
    let study = page.study;
    page.report.summary.push(Block::Section(study.title.clone()));
    page.blocks.extend(study.about.iter().cloned().map(Block::Paragraph));
    page.add_and_print(Block::Paragraph(machine(study)));
    for model_versions in study.model_versions.chunk_by(|a, b| a.model == b.model) {
        page.add_and_print(Block::Paragraph(history(model_versions)));
    }
    for caveat in caveats(study) {
        page.add_and_print(Block::Warning(caveat));
    }
    commits(page);
}

/// Which rows are of which commit, if they are of several.
fn commits(page: &mut StudyPage) {
    let study = page.study;
    let points = study.cases.iter().flat_map(|case| {
        let ours = case.curves.iter().filter(|curve| !curve.method.is_peer());
        ours.flat_map(move |curve| curve.points.values().map(move |runs| (case, curve, runs)))
    });
    let parts = group_by(points, |&(_, curve, runs)| (runs.commit(), &curve.method));
    let mut table = page.new_table("commits", "The commit that each part is from");
    table.labels(&["Commit", "Algorithm"]).prose("Models").labels(&["Workers"]);
    for ((commit, method), points) in &parts {
        table.rows.push(vec![
            commit.map_or(Tone::Muted.cell("not recorded"), |commit| Tone::Code.cell(commit)),
            method.label_with_store().into(),
            distinct(points.iter().map(|(case, ..)| case.model.as_str())).join(", ").into(),
            ranges(&distinct(points.iter().map(|(.., runs)| runs.workers()))).into(),
        ]);
    }
    if distinct(parts.keys().map(|(commit, _)| commit)).len() > 1 {
        page.table(table);
    }
    if let replaced @ 1.. = study.runs().map(|runs| runs.replaced).sum() {
        let rows = counted(replaced, "row");
        let text = format!("Left out, since a later commit made the same runs: {rows}.");
        page.add_and_print(Block::Paragraph(text));
    }
}

fn machine(study: &Study) -> String {
    let hosts = distinct(study.records().map(|row| row.host.as_str()));
    let (machine, program) = (study.setting.machine(), study.program(study.runs()));
    let mut text = format!("Measured with {machine}, {program}, on {}", hosts.join(", "));
    if let Some(bytes) = study.records().filter_map(|row| row.memory_bytes).min() {
        text += &format!(" with {} GiB of memory", significant(bytes as f64 / GIB));
    }
    let peers = study.records().filter_map(|row| Some((row.tool, row.tool_version.as_ref()?)));
    for (tool, version) in distinct(peers) {
        text += &format!("; {} {version}", Method::tool_name(tool));
    }
    if !study.usual_store.is_empty() {
        text += &format!(". The store is {} unless another is named", study.usual_store);
    }
    if hosts.len() > 1 {
        text += ". Every ratio is taken on one host";
    }
    text + "."
}

fn history(model_versions: &[ModelVersion]) -> String {
    let texts = model_versions.iter().map(|version| match version.began {
        Some(time) => format!("[{}] from {}", version.label, format_rfc3339_seconds(time)),
        None => format!("[{}] at an unknown time", version.label),
    });
    let (model, texts) = (&model_versions[0].model, texts.collect::<Vec<_>>().join("; "));
    format!("{model} or its formulas changed between runs. Measured were {texts}.")
}

fn caveats(study: &Study) -> Vec<String> {
    let is_tried = |row: &&Record| !matches!(row.status, Status::Missing | Status::Skipped);
    let count = |test: fn(&Record) -> bool| {
        study.records().filter(is_tried).filter(|row| test(row)).count()
    };
    let cpus = counted(study.setting.cpus, "CPU");
    let oversubscribed =
        format!("had more workers than the {cpus} (†), and say nothing about scaling");
    let caveats = [
        (count(|row| row.cores > row.cpus), oversubscribed.as_str()),
        (count(|row| row.high_steal), "had high steal time (‡), so their times are in doubt"),
        (
            count(|row| row.mode().por && row.reduced == Some(false)),
            "did not reduce, since their tool cannot do so on that formula",
        ),
        (
            count(|row| row.algorithm == "auto" && row.engine == Some(Engine::Symbolic)),
            "are of auto and were answered by its symbolic engine, whatever store is named",
        ),
        (count(|row| row.status == Status::OutOfMemory), "ran out of memory"),
        (count(|row| row.status == Status::OutOfTime), "ran out of time"),
        (count(|row| row.status == Status::Failed), "failed; the report says why"),
        (count(|row| row.status == Status::Wrong), "gave a wrong answer"),
    ];
    let all = counted(count(|_| true), "run");
    let caveats = caveats.into_iter().filter(|&(runs, _)| runs > 0);
    caveats.map(|(runs, what)| format!("{} of {all} {what}.", grouped(runs as u64))).collect()
}

pub fn list_formulas(page: &mut StudyPage) {
    let mut table = page.new_table("formulas", "Formulas and verdicts");
    table.labels(&["Name"]).prose("Formula");
    table.labels(&["Verdict"]).numbers(&["States", "Transitions"]);
    for case in &page.study.cases {
        table.rows.push(vec![
            case.label().into(),
            Tone::Code.cell(&case.formula),
            cells::verdict(case),
            visited(case, |row| row.states.clone()),
            visited(case, |row| row.transitions.clone()),
        ]);
    }
    table.note("The counts are the most that a run visited, products with automata aside.");
    if page.study.cases.iter().any(|case| paper::verdict(case).is_some()) {
        table.note(paper::BEEM);
    }
    table.is_detail = page.study.is_wide();
    page.table(table);
}

pub fn visited(case: &Case, count: fn(&Record) -> Option<Count>) -> Cell {
    let plain = case.curves.iter().filter(|curve| curve.method.is_original());
    let finished = plain.flat_map(Curve::rows).filter(|row| row.status == Status::Ok);
    cells::number(finished.filter_map(count).max(), grouped)
}

/// One row for the runs of a method that ended alike. A peer that cannot run has its own note.
pub fn list_failures(page: &mut StudyPage) {
    let mut table = page.new_table("failures", "Runs that gave no result");
    table.labels(&["Formula", "Algorithm", "Workers"]).numbers(&["Runs"]);
    table.labels(&["Outcome"]).prose("Reason");
    for case in &page.study.cases {
        for curve in &case.curves {
            let rows =
                curve.rows().filter(|row| !matches!(row.status, Status::Ok | Status::Missing));
            let rows = rows.filter(|row| row.reason.as_deref() != Some(NO_FAIRNESS));
            for ((status, reason), rows) in group_by(rows, |row| (row.status, &row.reason)) {
                table.rows.push(vec![
                    case.label().into(),
                    curve.method.label().into(),
                    ranges(&distinct(rows.iter().map(|row| row.cores))).into(),
                    rows.len().to_string().into(),
                    cells::status(status),
                    reason.clone().unwrap_or_default().into(),
                ]);
            }
        }
    }
    table.is_detail = page.study.is_wide();
    page.section_with_table("Failed and skipped runs", [], table);
}

/// "1–4, 8".
fn ranges(counts: &[usize]) -> String {
    let ranges = counts.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(", ")
}
