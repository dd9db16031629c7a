//! The report's opening, with the paper's claims, and its closing definitions.

use super::{Report, disagreements};
use crate::report::claims::{Claim, Outcome};
use crate::report::data::Study;
use crate::report::document::{Block, Cell, Table, Tone};
use crate::report::paper;
use crate::report::stats::counted;

const DEFINITIONS: [&str; 5] = [
    "Time is the wall-clock time of a whole process. Ours includes parsing and compiling the \
     model; a peer's leaves compiling out. Memory is the peak of the resident set. Where a run was \
     repeated, the value is the median, and whiskers reach from the lowest to the highest.",
    "The speedup of n workers is the time of one worker over the time of n, for the same formula, \
     algorithm and store, on the same host and with the same version of dvecheck. A phase that \
     takes one worker under 5 ms gets none. Efficiency is the speedup over n. Its averages are \
     arithmetic, over the points with at least two workers and a CPU for each.",
    "A formula is valid if it holds, and invalid if it is violated. Runs that failed, or gave an \
     answer other than the known one, are listed and enter no median.",
    "A claim about DiVinE is judged by the ratio of the better of its owcty and map to our rg or \
     rpg. It is borne out if it holds on every formula, and borne out on average if it holds only \
     in the geometric mean. For memory, any ratio of 2 or more counts, even one above 4.",
    "The claim about efficiency is judged only by a sweep that reaches 16 workers with a CPU each.",
];

pub fn introduce(report: &mut Report, studies: &[Study], omissions: &[String]) {
    report.document.blocks.push(Block::Paragraph(format!(
        "The experiments of {}, repeated with dvecheck. This report was built from {} of results, \
         and from nothing else.",
        paper::CITATION,
        counted(studies.iter().flat_map(Study::records).count(), "row"),
    )));
    report.document.blocks.extend(omissions.iter().cloned().map(Block::Warning));
    disagreements::add(report, studies);
    let blocks = &mut report.document.blocks;
    blocks.push(Block::Section("The paper's claims".to_owned()));

    let mut table = Table::new("claims", "Do these results bear the paper out?");
    table.prose("Claim").labels(&["Results", "Finding"]).prose("Evidence");
    for claim in Claim::ALL {
        table.rows.extend(claim.judge(studies).into_iter().map(|judgement| {
            let study = judgement.study.map_or_else(Cell::missing, |study| (&study.title).into());
            vec![claim.name().into(), study, finding(judgement.outcome), judgement.evidence.into()]
        }));
    }
    table.note(
        "The findings are about our implementation of the paper's algorithms, on the machines \
         named below; the paper's own ran on 16 cores. The rules are under Definitions.",
    );
    blocks.push(Block::Table(table));
}

pub fn conclude(report: &mut Report, studies: &[Study]) {
    report.document.blocks.push(Block::Section("Definitions".to_owned()));
    report.document.blocks.extend(DEFINITIONS.map(|text| Block::Paragraph(text.to_owned())));

    let mut findings = Vec::new();
    for claim in Claim::ALL {
        for judgement in claim.judge(studies) {
            let Some(study) = judgement.study else { continue };
            let finding = finding(judgement.outcome).text;
            let lines = [
                format!("{claim}: {finding} ({})", study.title.to_lowercase()),
                format!("  {}", judgement.evidence),
            ];
            findings.extend(lines.map(Block::Paragraph));
        }
    }
    if !findings.is_empty() {
        report.summary.push(Block::Section("The paper's claims".to_owned()));
        report.summary.append(&mut findings);
    }
}

fn finding(outcome: Outcome) -> Cell {
    match outcome {
        Outcome::BorneOut => Tone::Good.cell("borne out"),
        Outcome::BorneOutOnAverage => Tone::Good.cell("borne out on average"),
        Outcome::NotBorneOut => Tone::Bad.cell("not borne out"),
        Outcome::CannotTell => Tone::Strong.cell("cannot tell"),
    }
}
