//! The paper's figures in the paper's order, each from the best study that can give it.

use super::compare::{Comparison, WEIGHTS};
use super::scaling::{Quantity, SCOPES};
use super::{bars, cells, figure, origin, setup};
use crate::bench::record::{Experiment, Scale, Tool};
use crate::report::data::{Case, Curve, Measure, Method, Runs, Study};
use crate::report::document::{Block, Table, Tone};
use crate::report::paper;
use crate::report::plot::{Panel, Series, Style};

const SPEEDUP: &str = "figure-3a-speedup";
const TIME: &str = "figure-3b-time";
const PHASES: &str = "figure-4-phases";
const NORMALISED: &str = "figure-7-normalised";
pub const NAMES: [&str; 4] = [SPEEDUP, TIME, PHASES, NORMALISED];

/// What a study shows of a figure: nothing, if it lacks the runs.
type Content = fn(&Study) -> Vec<Block>;

/// The title of each figure, its content, and the command that measures it at the paper's sizes.
const FIGURES: [(&str, Content, &str); 5] = [
    ("Figure 3: speedup and execution time of RPG", speedup_and_time, paper::SWEEP),
    ("Figure 4: RG, RPG and NO_GRAPH, phase by phase", phases, paper::SWEEP),
    ("Figure 5: the formulas and their verdicts", formulas, paper::COMPARE),
    ("Figure 6: time and memory against DiVinE", results, paper::COMPARE),
    ("Figure 7: normalised time and memory", normalised, paper::COMPARE),
];

pub fn all(studies: &[Study]) -> Vec<Block> {
    let studies = Study::best_first(studies);
    let mut blocks = Vec::new();
    for (title, content, command) in FIGURES {
        blocks.push(Block::Section(title.to_owned()));
        let mut contents = studies.iter().map(|study| (study.setting.scale, content(study)));
        let best = contents.find(|(_, content)| !content.is_empty());
        let lack = match best {
            None => Some("These results cannot give it. This would:"),
            Some((Some(Scale::Paper), _)) => None,
            Some(_) => Some("These results cannot give it at the paper's sizes. This would:"),
        };
        blocks.extend(lack.map(|text| Block::Command { text: text.to_owned(), command }));
        blocks.extend(best.into_iter().flat_map(|(_, content)| content));
    }
    blocks
}

fn speedup_and_time(study: &Study) -> Vec<Block> {
    let has_speedup = |curve: &Curve| {
        curve.points.keys().any(|&n| n > 1 && curve.speedup(Measure::Time, n).is_some())
    };
    let cases = study.latest(|c| paper::is_plotted(c) && c.curve("rpg").is_some_and(has_speedup));
    let curves: Vec<_> = cases.iter().filter_map(|&c| Some((c, c.curve("rpg")?))).collect();
    let plot = |name, title, caption, quantity: fn(Measure) -> Quantity| {
        let panels = curves.iter().map(|(case, curve)| by_phase(case, curve, quantity));
        let subtitle = origin(study, curves.iter().flat_map(|(_, curve)| curve.points.values()));
        figure(name, title, subtitle, caption, panels.collect())
    };
    let speedup = plot(
        SPEEDUP,
        "Speedup of RPG, as in the paper's Figure 3a",
        "The paper does not say which formula it gave the token ring. Its backward phase was \
         negligible, which fits one that is violated, so we show one of each kind.",
        Quantity::Speedup,
    );
    let time = plot(
        TIME,
        "Execution time of RPG, as in the paper's Figure 3b",
        "The forward phase explores the states, and the backward phase clears them.",
        Quantity::Plain,
    );
    [speedup, time].concat()
}

/// A line for the whole run, and one for each phase.
fn by_phase(case: &Case, curve: &Curve, quantity: fn(Measure) -> Quantity) -> Panel {
    let series = SCOPES.into_iter().zip([3, 8, 9]).map(|((measure, _, scope), style)| {
        Series::new(scope.to_owned(), Style::nth(style), quantity(measure).points(curve))
    });
    let panel = quantity(Measure::Time).panel(case, series.collect());
    Panel { title: format!("{}, {}", case.name(), curve.method.label_with_store()), ..panel }
}

fn phases(study: &Study) -> Vec<Block> {
    fn curves(case: &Case) -> impl Iterator<Item = &Curve> {
        ["rg", "rpg", "no-graph"].into_iter().filter_map(|algorithm| case.curve(algorithm))
    }
    let cases = study.latest(|case| paper::is_plotted(case) && curves(case).count() > 1);
    let runs = cases.iter().flat_map(|case| curves(case)).flat_map(|curve| curve.points.values());
    let mut caption = "no-graph recomputes the predecessors that rg stores. Their stores add a \
                       difference of their own."
        .to_owned();
    let mut panels = Vec::new();
    for case in &cases {
        panels.push(Panel { title: case.name(), ..bars::phase_panel(case, curves(case)) });
        for curve in curves(case) {
            if let Some(status) = curve.points.values().find_map(Runs::failure) {
                let (method, end) = (curve.method.label_with_store(), cells::status(status).text);
                caption += &format!(" On {}, {method}: {end}.", case.name());
            }
        }
    }
    let title = "Time in each phase, as in the paper's Figure 4";
    figure(PHASES, title, origin(study, runs), &caption, panels)
}

fn formulas(study: &Study) -> Vec<Block> {
    let cases = study.latest(|case| paper::verdict(case).is_some());
    let mut table = Table::new("verdicts", "The formulas of the comparison");
    table.labels(&["Name"]).prose("Formula").numbers(&["States"]);
    table.labels(&["Verdict here", "In the paper"]);
    for case in &cases {
        table.rows.push(vec![
            case.name().into(),
            Tone::Code.cell(&case.formula),
            setup::visited(case, |row| row.states.clone()),
            cells::verdict(case),
            paper::verdict(case).unwrap_or_default().into(),
        ]);
    }
    table.note(paper::BEEM);
    table.note(source(study, cases.iter().flat_map(|case| case.runs())));
    if cases.is_empty() { Vec::new() } else { vec![Block::Table(table)] }
}

/// The paper's rows and columns of a comparison. Without DiVinE, our owcty and map stand in.
fn comparison(study: &Study) -> Option<Comparison<'_>> {
    let ours = |algorithm| study.method(Tool::Dvecheck, algorithm);
    let divine = |algorithm| study.method(Tool::Divine, algorithm).or_else(|| ours(algorithm));
    let methods = [divine("owcty"), divine("map"), ours("rg"), ours("rpg")];
    let methods: Vec<_> = methods.into_iter().flatten().collect();
    let cases = study.latest(|case| paper::verdict(case).is_some());
    let is_comparison = study.setting.experiment == Experiment::Compare && methods.len() > 1;
    (is_comparison && !cases.is_empty()).then_some(Comparison { study, cases, methods })
}

fn results(study: &Study) -> Vec<Block> {
    let Some(comparison) = comparison(study) else { return Vec::new() };
    let mut table = comparison.table("results".to_owned(), Method::label_with_store);
    table.note(source(study, comparison.runs()));
    let mut blocks = vec![cells::with_key(table), Block::Table(paper::table())];
    if !comparison.methods.iter().any(|method| method.is_peer()) {
        let text = "DiVinE did not run, and no figure of ours is evidence about it. With it on the \
                    PATH, this adds it:";
        blocks.insert(0, Block::Command { text: text.to_owned(), command: paper::COMPARE });
    }
    blocks
}

fn normalised(study: &Study) -> Vec<Block> {
    let Some(comparison) = comparison(study) else { return Vec::new() };
    let title = "Normalised time and memory, as in the paper's Figure 7";
    figure(NORMALISED, title, origin(study, comparison.runs()), WEIGHTS, comparison.histograms())
}

fn source<'a>(study: &Study, runs: impl Iterator<Item = &'a Runs>) -> String {
    format!("From: {}.", origin(study, runs))
}
