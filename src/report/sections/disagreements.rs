//! Every answer that is wrong or disputed.

use super::StudyPage;
use crate::bench::cross_check;
use crate::bench::record::Status;
use crate::report::data::{Case, Runs};
use crate::report::document::Block;

pub fn add(page: &mut StudyPage) {
    let study = page.study;
    let mut table = page.new_table("disagreements", "Answers that are wrong or disputed");
    table.labels(&["Formula"]).prose("Answers");
    for case in &study.cases {
        let (errors, place) = (errors(case), format!("{}, {}", study.title, case.label()));
        page.report.errors.extend(errors.iter().map(|error| format!("{place}: {error}.")));
        let rows = errors.into_iter().chain(difference_from_faults(case));
        table.rows.extend(rows.map(|text| vec![case.label().into(), text.into()]));
    }
    if !table.rows.is_empty() {
        page.add(Block::Warning("On these formulas, not every answer can be right.".to_owned()));
        page.table(table);
    }
}

pub fn has_any(case: &Case) -> bool {
    !errors(case).is_empty() || difference_from_faults(case).is_some()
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
