//! The numbers that sum up a study: efficiency, ratios to the peers, and normalised weights.

use super::data::{Case, CaseKind, Measure, Method, Runs, Study};
use super::stats::{mean, ratio};

/// The efficiency at each point with several workers and a CPU for each.
pub fn efficiencies(
    study: &Study,
    measure: Measure,
    wanted: impl Fn(&Method) -> bool,
) -> Vec<(&Runs, f64)> {
    let curves = study.curves().map(|(_, curve)| curve).filter(|curve| wanted(&curve.method));
    let points = curves.flat_map(|curve| {
        let efficiency = move |runs: &Runs| curve.efficiency(measure, runs.workers());
        curve.parallel_points().filter_map(move |runs| Some((runs, efficiency(runs)?.median)))
    });
    points.collect()
}

/// The runs of a method in a comparison, which has a single number of workers.
pub fn runs_of<'a>(case: &'a Case, method: &Method) -> Option<&'a Runs> {
    case.main_curves().find(|curve| curve.method == *method)?.points.values().next()
}

/// The lowest median among the wanted methods of a comparison, and whose it is.
pub fn best(
    case: &Case,
    measure: Measure,
    wanted: impl Fn(&Method) -> bool,
) -> Option<(&Method, f64)> {
    let methods = case.main_curves().map(|curve| &curve.method).filter(|method| wanted(method));
    let medians = methods.filter_map(|m| Some((m, runs_of(case, m)?.median(measure)?)));
    medians.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The best of `theirs` over the best of `ours`: above 1, ours is the faster or the leaner.
pub fn best_ratio(
    case: &Case,
    measure: Measure,
    theirs: impl Fn(&Method) -> bool,
    ours: impl Fn(&Method) -> bool,
) -> Option<f64> {
    let ratio = ratio(best(case, measure, theirs)?.1, best(case, measure, ours)?.1)?;
    (case.is_comparable() && ratio > 0.0).then_some(ratio)
}

/// The normalised cost of each method on the formulas of one kind.
#[derive(Debug)]
pub struct Normalised<'a> {
    /// The number of formulas that count.
    pub formulas: usize,
    /// A method that finished none of these formulas, or does not apply to most, is absent.
    pub scores: Vec<(&'a Method, f64)>,
}

impl<'a> Normalised<'a> {
    /// Every formula weighs the same. On each, a method's median is divided by the largest
    /// median, and its score is the mean of these shares. Only the formulas that all the methods
    /// finished count, or failing on a hard one would improve a score.
    pub fn of(study: &'a Study, measure: Measure, kind: CaseKind) -> Self {
        let median = |case, method| runs_of(case, method)?.median(measure);
        let cases = study.cases.iter().filter(|c| c.is_comparable() && c.kind() == Some(kind));
        let mut methods = study.methods();
        methods.retain(|method| cases.clone().any(|case| median(case, method).is_some()));
        methods.retain(|method| {
            2 * cases.clone().filter(|case| runs_of(case, method).is_some()).count()
                > cases.clone().count()
        });

        let shares = cases.filter_map(|case| {
            let medians: Vec<f64> =
                methods.iter().map(|m| median(case, m)).collect::<Option<_>>()?;
            let largest = medians.iter().copied().reduce(f64::max)?;
            medians.iter().map(|&median| ratio(median, largest)).collect::<Option<Vec<f64>>>()
        });
        let shares: Vec<Vec<f64>> = shares.collect();
        let scores = methods.iter().enumerate().filter_map(|(column, &method)| {
            Some((method, mean(shares.iter().map(|row| row[column]))?))
        });
        Self { formulas: shares.len(), scores: scores.collect() }
    }

    pub fn score(&self, method: &Method) -> Option<f64> {
        self.scores.iter().find(|(other, _)| *other == method).map(|&(_, score)| score)
    }
}
