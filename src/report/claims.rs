//! The paper's claims, each judged by a fixed rule from the best study that bears on it.

use super::data::{Case, CaseKind, Measure, Method, Runs, Study, distinct};
use super::metrics::{self, Ratio, runs_of};
use super::paper;
use super::stats::{Spread, counted, mean, percent, ratio, significant, times};
use crate::bench::families::Family;
use crate::bench::record::{Status, Tool};
use crate::bench::words::words;

pub const RULES: &str = "Each claim is judged once, from the results nearest to the paper's: at its \
    sizes if there are any, then with the most CPUs, and never with --por or --fair. DiVinE's figure \
    is the better of its owcty and map. A claim about DiVinE is borne out if it holds on every \
    formula, and borne out on average if only in the geometric mean. A result better than the \
    paper's bears it out. \"About 1.8 times\" allows 2, a negligible phase takes under 10% of the \
    search, and a dominant one over 50%.";

words! {
    Claim {
        Efficiency = "Parallel efficiency averages 75% on up to 16 cores",
        RgFasterOnValid = "RG is faster than DiVinE on valid formulas",
        RgLeanerOnValid = "RG uses less memory than DiVinE on valid formulas",
        DivineFasterOnInvalid = "DiVinE is faster on invalid formulas",
        RpgLeaner = "RPG uses 2 to 4 times less memory than DiVinE on valid formulas",
        RpgNearOwcty = "RPG is no more than about 1.8 times slower than owcty on valid formulas",
        RpgNearRg = "RPG is up to 5 times slower than RG",
        NegligibleBackward = "The backward phase is negligible on the token ring",
        DominantBackward = "RPG's backward phase dominates on solitaire",
        Solitaire37 = "RPG checks Solitaire 37 in 15 GB",
    }

    Outcome {
        BorneOut = "borne out",
        /// In the geometric mean, but not on every formula.
        BorneOutOnAverage = "borne out on average",
        NotBorneOut = "not borne out",
        CannotTell = "cannot tell",
    }
}

impl From<bool> for Outcome {
    fn from(holds: bool) -> Self {
        if holds { Self::BorneOut } else { Self::NotBorneOut }
    }
}

/// What one study shows of a claim.
#[derive(Debug)]
pub struct Evidence<'a> {
    pub outcome: Outcome,
    /// The main figure, in a sentence that can stand alone.
    pub finding: String,
    pub details: Vec<String>,
    /// Our runs behind it.
    pub runs: Vec<&'a Runs>,
}

impl Claim {
    /// The best study that settles the claim, or else the best that bears on it.
    pub fn judge(self, studies: &[Study]) -> Option<(&Study, Evidence<'_>)> {
        let studies = Study::best_first(studies).into_iter();
        let candidates = studies.filter_map(|study| Some((study, self.evidence(study)?)));
        candidates.min_by_key(|(_, evidence)| evidence.outcome == Outcome::CannotTell)
    }

    /// What would settle it.
    pub fn needs(self) -> String {
        match self {
            Self::Efficiency => "16 CPUs: dvecheck sweep --scale paper --cores 1..16".to_owned(),
            Self::RpgNearRg | Self::NegligibleBackward | Self::DominantBackward => {
                format!("a sweep: {}", paper::SWEEP)
            }
            Self::Solitaire37 => {
                "one long run: dvecheck sweep --models solitaire-37 --algorithm rpg --repeat 1 \
                 --cores N"
                    .to_owned()
            }
            _ => format!("DiVinE on the PATH: {}", paper::COMPARE),
        }
    }

    fn evidence(self, study: &Study) -> Option<Evidence<'_>> {
        use CaseKind::{Invalid, Valid};
        use Measure::{Memory, Time};
        let divine = |ours, measure, kind, supports: fn(f64) -> bool| {
            let theirs = (self == Self::RpgNearOwcty).then_some("owcty");
            against_divine(study, theirs, ours, measure, kind, supports)
        };
        match self {
            Self::Efficiency => efficiency(study),
            Self::RgFasterOnValid => divine("rg", Time, Valid, |x| x > 1.0),
            Self::RgLeanerOnValid => divine("rg", Memory, Valid, |x| x > 1.0),
            Self::DivineFasterOnInvalid => divine("rg", Time, Invalid, |x| x < 1.0),
            Self::RpgLeaner => divine("rpg", Memory, Valid, |x| x >= 2.0),
            Self::RpgNearOwcty => divine("rpg", Time, Valid, |x| x >= 0.5),
            Self::RpgNearRg => rpg_against_rg(study),
            Self::NegligibleBackward => backward_share(study, Family::TokenRing, |x| x < 0.1),
            Self::DominantBackward => backward_share(study, Family::Solitaire, |x| x > 0.5),
            Self::Solitaire37 => solitaire_37(study),
        }
    }
}

/// One of the paper's algorithms against one of DiVinE's, or else the better of the two that the
/// paper ran. `supports` tells whether a ratio of DiVinE's figure to ours is as the paper says.
fn against_divine<'a>(
    study: &'a Study,
    theirs: Option<&str>,
    ours: &str,
    measure: Measure,
    kind: CaseKind,
    supports: fn(f64) -> bool,
) -> Option<Evidence<'a>> {
    let ours = study.method(Tool::Dvecheck, ours)?;
    let algorithms = theirs.map_or(vec!["owcty", "map"], |algorithm| vec![algorithm]);
    let is_theirs = |method: &Method| algorithms.iter().any(|a| method.is(Tool::Divine, a));
    let ratio = |case: &Case| Ratio::of(case, measure, is_theirs, ours);
    let cases = study.latest(|case| case.kind() == Some(kind) && ratio(case).is_some());
    let ratios: Vec<_> = cases.iter().filter_map(|case| ratio(case)).collect();
    let (average, range) = (Ratio::mean(&ratios)?, Spread::of(ratios.iter().map(|r| r.value))?);

    let agreeing = ratios.iter().filter(|ratio| supports(ratio.value)).count();
    let outcome = match supports(average.value) {
        true if agreeing < ratios.len() => Outcome::BorneOutOnAverage,
        holds => holds.into(),
    };
    let caveat = match ratios.iter().filter(|ratio| ratio.rests_on_unfinished).count() {
        0 => String::new(),
        count => format!(", not counting {} of DiVinE", counted(count, "unfinished run")),
    };
    let finding = format!(
        "On {} DiVinE{} takes {} the {} of {}{caveat}.",
        counted(ratios.len(), &format!("{kind} formula")),
        theirs.map(|algorithm| format!(" {algorithm}")).unwrap_or_default(),
        times(average.value),
        if measure == Measure::Memory { "memory" } else { "time" },
        ours.label_with_store(),
    );
    let (low, high) = (times(range.low), times(range.high));
    let mut details = vec![format!(
        "That is the geometric mean of {low} to {high}, and the claim holds on {agreeing}."
    )];
    if let left_out @ 1.. = study.latest(|c| c.kind() == Some(kind)).len() - cases.len() {
        details.push(format!("Left out, for want of two comparable runs: {left_out}."));
    }
    let runs = cases.iter().filter_map(|case| runs_of(case, ours)).collect();
    Some(Evidence { outcome, finding, details, runs })
}

fn efficiency(study: &Study) -> Option<Evidence<'_>> {
    let cases = study.latest(|case| case.worker_counts().len() > 1);
    let curves = cases.iter().flat_map(|case| ["rg", "rpg"].map(|name| case.curve(name))).flatten();
    let mut points = metrics::efficiencies(curves, Measure::Time);
    points.retain(|(runs, _)| runs.workers() <= paper::CORES);
    let (runs, shares): (Vec<_>, Vec<_>) = points.into_iter().unzip();
    let (average, most) = (mean(shares)?, runs.iter().map(|runs| runs.workers()).max()?);

    let finding =
        format!("With up to {most} workers, rg and rpg average {} efficiency.", percent(average));
    let mut details = vec![format!("That is the mean of {}.", counted(runs.len(), "point"))];
    if let stolen @ 1.. = runs.iter().filter(|runs| runs.has_high_steal()).count() {
        details.push(format!("Steal time was high at {stolen} of them."));
    }
    let outcome = if most < paper::CORES {
        Outcome::CannotTell
    } else {
        (average >= paper::EFFICIENCY).into()
    };
    Some(Evidence { outcome, finding, details, runs })
}

fn rpg_against_rg(study: &Study) -> Option<Evidence<'_>> {
    let time = |case: &Case, algorithm| case.fitting_runs(algorithm)?.median(Measure::Time);
    let slowdown = |case: &Case| ratio(time(case, "rpg")?, time(case, "rg")?);
    let cases = study.latest(|case| slowdown(case).is_some());
    let range = Spread::of(cases.iter().filter_map(|case| slowdown(case)))?;
    let worst = cases.iter().find(|case| slowdown(case) == Some(range.high))?;
    let finding = format!(
        "On {}, {} takes {} to {} the time of {}.",
        counted(cases.len(), "formula"),
        labels(&cases, "rpg"),
        times(range.low),
        times(range.high),
        labels(&cases, "rg"),
    );
    let details = vec![format!("The most is on {}.", worst.name())];
    let runs = cases.iter().flat_map(|case| ["rg", "rpg"].map(|a| case.fitting_runs(a))).flatten();
    Some(Evidence { outcome: (range.high <= 5.0).into(), finding, details, runs: runs.collect() })
}

/// The paper does not name its formula, so any of ours may bear it out.
fn backward_share(
    study: &Study,
    family: Family,
    supports: fn(f64) -> bool,
) -> Option<Evidence<'_>> {
    let share = |case: &Case| {
        let runs = case.fitting_runs("rpg")?;
        let backward = runs.median(Measure::Backward).unwrap_or(0.0);
        ratio(backward, runs.median(Measure::Forward)? + backward)
    };
    let cases =
        study.latest(|c| c.family == Some(family) && paper::is_plotted(c) && share(c).is_some());
    let shares: Vec<_> = cases.iter().filter_map(|case| share(case)).collect();
    let parts = cases.iter().zip(&shares).map(|(case, &share)| {
        let kind = case.kind().map(|kind| format!(" ({kind})")).unwrap_or_default();
        format!("{} on {}{kind}", percent(share), case.name())
    });
    let parts = parts.reduce(|first, second| format!("{first}, and {second}"))?;
    Some(Evidence {
        outcome: shares.into_iter().any(supports).into(),
        finding: format!("Of the search by {}, it takes {parts}.", labels(&cases, "rpg")),
        details: Vec::new(),
        runs: cases.iter().filter_map(|case| case.fitting_runs("rpg")).collect(),
    })
}

fn solitaire_37(study: &Study) -> Option<Evidence<'_>> {
    const GB: f64 = 1e9;
    let is_wanted = |case: &Case| case.model == "solitaire-37" && paper::is_plotted(case);
    let case = study.latest(|case| is_wanted(case) && case.curve("rpg").is_some()).pop()?;
    let curve = case.curve("rpg")?;
    let rows = curve.points.values().flat_map(|runs| runs.all().iter().map(move |row| (runs, row)));
    let (runs, row) = rows.min_by_key(|(_, row)| (row.status, row.peak_bytes))?;
    let (method, peak) = (curve.method.label_with_store(), row.peak_bytes? as f64 / GB);

    let (outcome, end) = match row.status {
        Status::Ok => ((peak <= 15.0).into(), "finishes"),
        _ if peak > 15.0 => (Outcome::NotBorneOut, "did not finish"),
        _ => (Outcome::CannotTell, "did not finish"),
    };
    let finding = format!("On solitaire-37, {method} {end} in {} GB.", significant(peak));
    let workers = counted(row.cores, "worker");
    let details =
        row.seconds.map(|s| format!("It ran for {} min on {workers}.", significant(s / 60.0)));
    Some(Evidence { outcome, finding, details: details.into_iter().collect(), runs: vec![runs] })
}

/// An algorithm with each store that it had on these cases: "rpg (compact or shared)".
fn labels(cases: &[&Case], algorithm: &str) -> String {
    let stores = distinct(cases.iter().filter_map(|case| Some(case.curve(algorithm)?.store())));
    format!("{algorithm} ({})", stores.join(" or "))
}
