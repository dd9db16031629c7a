//! The paper's claims, each judged from a study by a fixed rule.

use super::data::{CaseKind, Measure, Method, Study};
use super::metrics;
use super::paper;
use super::stats::{Spread, counted, geometric_mean, mean, percent, times};
use crate::bench::record::{Experiment, Mode, Tool};
use crate::bench::words::words;

words! {
    Claim {
        RgFasterOnValid = "RG is faster than DiVinE on valid formulas",
        DivineFasterOnInvalid = "DiVinE is faster on invalid formulas",
        RpgLeaner = "RPG uses 2 to 4 times less memory than DiVinE on valid formulas",
        Efficiency = "Parallel efficiency averages 75% on up to 16 cores",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    BorneOut,
    /// In the geometric mean, but not on every formula.
    BorneOutOnAverage,
    NotBorneOut,
    CannotTell,
}

#[derive(Debug)]
pub struct Judgement<'a> {
    /// `None` if there is no study of the kind that the claim needs.
    pub study: Option<&'a Study>,
    pub outcome: Outcome,
    pub evidence: String,
}

impl Claim {
    /// One judgement for each study that bears on the claim, and at least one.
    pub fn judge(self, studies: &[Study]) -> Vec<Judgement<'_>> {
        let needed = if self == Self::Efficiency { Experiment::Sweep } else { Experiment::Compare };
        // The paper has neither reduction nor fairness.
        let plain = studies.iter().filter(|study| study.setting.mode == Mode::PLAIN);
        let relevant = plain.filter(|study| study.setting.experiment == needed);
        let mut judgements: Vec<_> = relevant
            .map(|study| {
                let (outcome, evidence) = match self.ratio_claim() {
                    Some(ratio_claim) => ratio_claim.judge(study),
                    None => judge_efficiency(study),
                };
                Judgement { study: Some(study), outcome, evidence }
            })
            .collect();
        if judgements.is_empty() {
            let has_other_modes = studies.iter().any(|study| study.setting.experiment == needed);
            let mode = if has_other_modes { " without --por and --fair" } else { "" };
            let evidence = format!("There are no results of dvecheck {needed}{mode}.");
            judgements.push(Judgement { study: None, outcome: Outcome::CannotTell, evidence });
        }
        judgements
    }

    fn ratio_claim(self) -> Option<RatioClaim> {
        let (algorithm, measure, kind, supports): (_, _, _, fn(f64) -> bool) = match self {
            Self::RgFasterOnValid => ("rg", Measure::Time, CaseKind::Valid, |x| x > 1.0),
            Self::DivineFasterOnInvalid => ("rg", Measure::Time, CaseKind::Invalid, |x| x < 1.0),
            Self::RpgLeaner => ("rpg", Measure::Memory, CaseKind::Valid, |x| x >= 2.0),
            Self::Efficiency => return None,
        };
        Some(RatioClaim { algorithm, measure, kind, supports })
    }
}

/// One of the paper's algorithms against the better of the two of DiVinE's that the paper ran.
struct RatioClaim {
    algorithm: &'static str,
    measure: Measure,
    kind: CaseKind,
    /// Whether a ratio of DiVinE's figure to ours is as the paper says.
    supports: fn(f64) -> bool,
}

impl RatioClaim {
    fn judge(&self, study: &Study) -> (Outcome, String) {
        let Self { algorithm, measure, kind, supports } = *self;
        let is_divine = |method: &Method| {
            method.tool == Tool::Divine && ["owcty", "map"].contains(&method.algorithm.as_str())
        };
        if !study.methods().into_iter().any(is_divine) {
            let why = "DiVinE did not run its owcty or map, and ours are no evidence about it.";
            return (Outcome::CannotTell, why.to_owned());
        }
        let cases = study.cases.iter().filter(move |case| case.kind() == Some(kind));
        let ratios: Vec<f64> = (cases.clone())
            .filter_map(|case| {
                metrics::best_ratio(case, measure, is_divine, |m| m.is_ours(algorithm))
            })
            .collect();
        let (Some(average), Some(range)) =
            (geometric_mean(ratios.clone()), Spread::of(ratios.clone()))
        else {
            let why = format!("No {kind} formula has comparable runs of DiVinE and {algorithm}.");
            return (Outcome::CannotTell, why);
        };

        let agreeing = ratios.iter().filter(|&&ratio| supports(ratio)).count();
        let outcome = match (supports(average), agreeing == ratios.len()) {
            (true, true) => Outcome::BorneOut,
            (true, false) => Outcome::BorneOutOnAverage,
            (false, _) => Outcome::NotBorneOut,
        };
        let resource = if measure == Measure::Memory { "memory" } else { "time" };
        let mut evidence = format!(
            "DiVinE takes {} the {resource} of {algorithm} in the geometric mean ({} to {}). \
             The claim holds on {agreeing} of {}.",
            times(average),
            times(range.low),
            times(range.high),
            counted(ratios.len(), &format!("{kind} formula")),
        );
        if let left_out @ 1.. = cases.count() - ratios.len() {
            evidence += &format!(" Left out, for want of two comparable runs: {left_out}.");
        }
        (outcome, evidence)
    }
}

fn judge_efficiency(study: &Study) -> (Outcome, String) {
    let mut points = metrics::efficiencies(study, Measure::Time, Method::is_the_papers);
    points.retain(|(runs, _)| runs.workers() <= paper::CORES);
    let cpus = counted(study.setting.cpus, "CPU");
    let most = points.iter().map(|(runs, _)| runs.workers()).max();
    let (Some(average), Some(most)) = (mean(points.iter().map(|point| point.1)), most) else {
        let why = format!(
            "It takes runs of rg or rpg with one worker, and with several that have a CPU each. \
             These results, from {cpus}, have no such pair."
        );
        return (Outcome::CannotTell, why);
    };

    let mut evidence = format!(
        "With up to {most} workers, rg and rpg average {} over {}.",
        percent(average),
        counted(points.len(), "point")
    );
    if let stolen @ 1.. = points.iter().filter(|(runs, _)| runs.has_high_steal()).count() {
        evidence += &format!(" Steal time was high at {stolen} of them.");
    }
    if most < paper::CORES {
        let cores = paper::CORES;
        evidence +=
            &format!(" The claim needs {cores} workers with a CPU each; the machine has {cpus}.");
        return (Outcome::CannotTell, evidence);
    }
    (if average >= paper::EFFICIENCY { Outcome::BorneOut } else { Outcome::NotBorneOut }, evidence)
}
