//! Every answer that is wrong or disputed, at the top of the report.

use super::Report;
use crate::bench::cross_check;
use crate::bench::record::Status;
use crate::report::data::{Case, Runs, Study};
use crate::report::document::{Block, Table};

pub fn add(report: &mut Report, studies: &[Study]) {
    let mut table = Table::new("disagreements", "Answers that are wrong or disputed");
    table.labels(&["Results", "Formula"]).prose("Answers");
    for study in studies {
        for case in &study.cases {
            let (errors, difference_from_faults) = (errors(case), difference_from_faults(case));
            let place = format!("{}, {}", study.title, case.label());
            report.errors.extend(errors.iter().map(|error| format!("{place}: {error}.")));
            let rows = errors.into_iter().chain(difference_from_faults);
            table.rows.extend(
                rows.map(|text| vec![(&study.title).into(), case.label().into(), text.into()]),
            );
        }
    }
    if !table.rows.is_empty() {
        report.document.blocks.extend([
            Block::Section("Disagreements".to_owned()),
            Block::Warning("On these formulas, not every answer can be right.".to_owned()),
            Block::Table(table),
        ]);
    }
}

fn errors(case: &Case) -> Vec<String> {
    let rows = case.runs().flat_map(Runs::all).filter(|row| cross_check::must_agree(row));
    let is_wrong = |runs: &Runs| runs.failure() == Some(Status::Wrong);
    let wrong = case.curves.iter().filter(|curve| curve.points.values().any(is_wrong));
    let wrong = wrong
        .map(|curve| format!("{} gave an answer other than the known one", curve.method.label()));
    cross_check::disagreement(rows).into_iter().chain(wrong).collect()
}

/// Peers that differ from us on a model with faults. That is no error, but it is to be seen.
fn difference_from_faults(case: &Case) -> Option<String> {
    let all = cross_check::disagreement(case.finished())?;
    let why = "The model has faults, which the peers' compiled models do not see";
    case.finished().any(|row| !cross_check::must_agree(row)).then(|| format!("{all}. {why}"))
}
