//! How the peers were run: the flags behind each of their figures.

use super::StudyPage;
use crate::report::data::Measure;
use crate::report::document::{Block, Cell, Tone};
use crate::report::metrics::runs_of;

const BEST: &str = "Each peer has the setting that serves it best for each figure. It ran with a \
                    table that has room to spare, and again with the leanest that holds what it \
                    stored, there with one worker if the first run did not stop at a \
                    counterexample, and kept few CPUs busy or was of DiVinE's map. Its time is the \
                    better of the two, and so is its memory, so they may come from different runs. \
                    Ours come from one run.";

const REDUCTION: &str = "DiVinE can reduce only a model that it interprets, and is timed so. \
                         LTSmin reduces only where it can be given the formula itself.";

pub fn add(page: &mut StudyPage) {
    let study = page.study;
    let mut table = page.new_table("settings", "The flags behind the peers' figures");
    table.labels(&["Formula", "Algorithm", "For time", "For memory"]);
    table.is_detail = true;
    for (case, curve) in study.curves() {
        let options = [Measure::Time, Measure::Memory]
            .map(|measure| runs_of(case, &curve.method)?.best_options(measure));
        if options.iter().any(Option::is_some) {
            let options =
                options.map(|text| text.map_or_else(Cell::missing, |t| Tone::Code.cell(t)));
            let labels = [case.label(), curve.method.label()].map(Cell::from);
            table.rows.push([labels, options].concat());
        }
    }
    if table.rows.is_empty() {
        return;
    }
    page.section("The peers' settings");
    if study.records().any(|row| row.peer_setting.is_some()) {
        page.add_and_print(Block::Paragraph(BEST.to_owned()));
    }
    if study.setting.mode.por {
        page.add(Block::Paragraph(REDUCTION.to_owned()));
    }
    page.table(table);
}
