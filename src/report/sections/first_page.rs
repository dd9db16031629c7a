//! The first page: what was run and what came out, the paper's figures, and its claims.

use super::{Report, disagreements, paper_figures};
use crate::report::claims::{self, Claim, Evidence, Outcome};
use crate::report::data::{Study, distinct};
use crate::report::document::{Block, Cell, Page, Table, Tone};
use crate::report::paper;
use crate::report::stats::counted;

const DEFINITIONS: [&str; 4] = [
    "Time is the wall-clock time of a whole process. Ours includes parsing and compiling the \
     model; that of a peer, DiVinE or LTSmin, leaves compiling out. Memory is the peak of the \
     resident set. Where a run was repeated, the value is the median, and whiskers reach from the \
     lowest to the highest.",
    "The speedup of n workers is the time of one worker over the time of n, for the same formula, \
     algorithm and store, on the same host and with the same commit of dvecheck. A phase that \
     takes one worker under 5 ms gets none. Efficiency is the speedup over n. Its averages are \
     arithmetic, over the points with at least two workers and a CPU for each.",
    "A formula is valid if it holds, and invalid if it is violated. Runs that failed, or gave an \
     answer other than the known one, are listed and enter no median.",
    "rg, rpg and no-graph are our implementations of the paper's RG, RPG and NO_GRAPH. They store \
     each state, and no time on this page is from our symbolic engine. The word in brackets is the \
     store of states. The paper's is the localized one. By default rg has the shared one, a single \
     concurrent table, and the others the compact one, which is ours.",
];

/// The claims whose evidence the opening repeats.
const HEADLINES: [Claim; 4] =
    [Claim::Efficiency, Claim::RgFasterOnValid, Claim::RpgLeaner, Claim::DivineFasterOnInvalid];

/// A claim, with the study that it is judged from if any bears on it.
struct Judgement<'a> {
    claim: Claim,
    basis: Option<(&'a Study, Evidence<'a>)>,
}

impl Judgement<'_> {
    fn outcome(&self) -> Outcome {
        self.basis.as_ref().map_or(Outcome::CannotTell, |(_, evidence)| evidence.outcome)
    }

    fn evidence(&self) -> String {
        let mut sentences = Vec::new();
        if let Some((_, Evidence { finding, details, .. })) = &self.basis {
            sentences.extend([finding].into_iter().chain(details).cloned());
        }
        if self.outcome() == Outcome::CannotTell {
            sentences.push(format!("It needs {}", self.claim.needs()));
        }
        sentences.join(" ")
    }
}

pub fn add(report: &mut Report, studies: &[Study], omissions: &[String]) {
    let judgements = Claim::ALL.map(|claim| Judgement { claim, basis: claim.judge(studies) });
    let mut blocks = vec![what_was_run(studies), what_came_out(&judgements)];
    blocks.extend(studies.iter().map(link));
    blocks.extend(omissions.iter().cloned().map(Block::Warning));
    blocks.extend(paper_figures::all(studies));
    let heading = Block::Section("The paper's claims".to_owned());
    blocks.extend([heading.clone(), Block::Table(claims(&judgements))]);
    blocks.push(Block::Section("Definitions".to_owned()));
    blocks.extend(DEFINITIONS.map(|text| Block::Paragraph(text.to_owned())));
    let title = "dvecheck: experimental results".to_owned();
    report.pages.insert(0, Page { name: None, title, blocks });

    let mut judged = judgements.iter().filter(|judgement| judgement.basis.is_some()).peekable();
    report.summary.extend(judged.peek().map(|_| heading));
    for judgement in judged {
        let finding = format!("{}: {}", judgement.claim, judgement.outcome());
        let lines = [finding, format!("  {}", judgement.evidence())];
        report.summary.extend(lines.map(Block::Paragraph));
    }
}

fn what_was_run(studies: &[Study]) -> Block {
    let rows = studies.iter().flat_map(Study::runs).map(|runs| runs.all().len() + runs.replaced);
    let machines = studies.iter().map(|study| study.setting.cpus());
    Block::Paragraph(format!(
        "The experiments of {}, repeated with dvecheck on {}. The paper had {} cores. This report \
         was built from {} of results.",
        paper::CITATION,
        distinct(machines).join(" and "),
        paper::CORES,
        counted(rows.sum(), "row"),
    ))
}

fn what_came_out(judgements: &[Judgement]) -> Block {
    let count = |outcome| judgements.iter().filter(|j| j.outcome() == outcome).count();
    let mut text = format!(
        "Of the paper's {} claims, these results bear out {}, go against {}, and cannot tell of {}.",
        judgements.len(),
        count(Outcome::BorneOut) + count(Outcome::BorneOutOnAverage),
        count(Outcome::NotBorneOut),
        count(Outcome::CannotTell),
    );
    let headlines = judgements.iter().filter(|judgement| HEADLINES.contains(&judgement.claim));
    for (_, evidence) in headlines.filter_map(|judgement| judgement.basis.as_ref()) {
        text += &format!(" {}", evidence.finding);
    }
    Block::Paragraph(text)
}

fn link(study: &Study) -> Block {
    let models = distinct(study.cases.iter().map(|case| case.model.as_str()));
    let models = if models.len() > 3 { counted(models.len(), "model") } else { models.join(", ") };
    let rows = counted(study.records().count(), "row");
    let mut text = format!("{rows} on {models}, from {}.", study.program(study.runs()));
    text.extend(study.about.first().map(|paragraph| format!(" {paragraph}")));
    if let count @ 1.. = study.cases.iter().filter(|case| disagreements::has_any(case)).count() {
        text += &format!(" An answer is wrong or disputed on {}.", counted(count, "formula"));
    }
    Block::Link { page: study.name.clone(), title: study.title.clone(), text }
}

fn claims(judgements: &[Judgement]) -> Table {
    let mut table = Table::new("claims", "Do these results bear the paper out?");
    table.prose("Claim").labels(&["Finding"]).prose("Evidence").prose("From");
    for judgement in judgements {
        let tone = match judgement.outcome() {
            Outcome::BorneOut | Outcome::BorneOutOnAverage => Tone::Good,
            Outcome::NotBorneOut => Tone::Bad,
            Outcome::CannotTell => Tone::Muted,
        };
        let source = judgement.basis.as_ref().map_or_else(Cell::missing, |(study, evidence)| {
            format!("{}, {}", study.title, study.program(evidence.runs.iter().copied())).into()
        });
        table.rows.push(vec![
            judgement.claim.name().into(),
            tone.cell(judgement.outcome().name()),
            judgement.evidence().into(),
            source,
        ]);
    }
    table.note(claims::RULES);
    table
}
