//! The numbers that sum up a study: efficiency, ratios to the peers, and normalised weights.

use std::collections::BTreeMap;

use super::data::{Case, CaseKind, Curve, Measure, Method, Runs};
use super::stats::{mean, ratio};
use crate::bench::record::Status;

/// The efficiency at each point of the curves that has several workers and a CPU for each.
pub fn efficiencies<'a>(
    curves: impl Iterator<Item = &'a Curve>,
    measure: Measure,
) -> Vec<(&'a Runs, f64)> {
    let points = curves.flat_map(|curve| {
        let fitting = curve.points.iter().filter(|(n, runs)| **n > 1 && !runs.is_oversubscribed());
        fitting.filter_map(|(&n, runs)| Some((runs, curve.efficiency(measure, n)?.median)))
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

/// A peer's figure over ours: above 1, ours is the faster or the leaner.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    pub value: f64,
    /// Whether a run did not finish, and the ratio might be another if it had.
    pub rests_on_unfinished: bool,
}

impl Ratio {
    /// Of the best of `theirs`.
    pub fn of(
        case: &Case,
        measure: Measure,
        theirs: impl Fn(&Method) -> bool,
        ours: &Method,
    ) -> Option<Self> {
        let value = ratio(best(case, measure, &theirs)?.1, runs_of(case, ours)?.median(measure)?)?;
        let peers = case.curves.iter().filter(|curve| theirs(&curve.method));
        let rests_on_unfinished = peers.flat_map(|c| c.points.values()).any(Runs::is_unfinished);
        (case.is_comparable() && value > 0.0).then_some(Self { value, rests_on_unfinished })
    }

    /// Of the best peer's time, if either side finished. One that met a bound counts with its
    /// bound on time, and the ratio then rests on that.
    pub fn where_either_finished(case: &Case, ours: &Method) -> Option<Self> {
        let side = |wanted: &dyn Fn(&Method) -> bool| {
            let curves = case.main_curves().filter(|curve| wanted(&curve.method));
            let rows = curves.flat_map(Curve::rows);
            let stopped =
                rows.filter(|it| matches!(it.status, Status::OutOfTime | Status::OutOfMemory));
            let bound = stopped.filter_map(|row| row.max_seconds).reduce(f64::max);
            (best(case, Measure::Time, wanted).map(|(_, time)| time), bound)
        };
        let ((theirs, their_bound), (own, own_bound)) =
            (side(&Method::is_peer), side(&|method| method == ours));
        let value = ratio(theirs.or(their_bound)?, own.or(own_bound)?)?;
        let is_sound = case.is_comparable() && theirs.or(own).is_some() && value > 0.0;
        is_sound.then_some(Self { value, rests_on_unfinished: theirs.and(own).is_none() })
    }

    /// The geometric one, in which twice as fast and twice as slow cancel out.
    pub fn mean(ratios: &[Self]) -> Option<Self> {
        Some(Self {
            value: mean(ratios.iter().map(|ratio| ratio.value.ln()))?.exp(),
            rests_on_unfinished: ratios.iter().any(|ratio| ratio.rests_on_unfinished),
        })
    }
}

/// The normalised cost of each method on the formulas of one kind.
#[derive(Debug)]
pub struct Normalised<'a> {
    /// The number of formulas that count.
    pub formulas: usize,
    /// A method that finished none of these formulas, or does not apply to most, is absent.
    pub scores: BTreeMap<&'a Method, f64>,
}

impl<'a> Normalised<'a> {
    /// Every formula weighs the same. On each, a method's median is divided by the largest
    /// median, and its score is the mean of these shares. Only the formulas that all the methods
    /// finished count, or failing on a hard one would improve a score.
    pub fn of(
        cases: &[&'a Case],
        methods: &[&'a Method],
        measure: Measure,
        kind: CaseKind,
    ) -> Self {
        let median = |case, method| runs_of(case, method)?.median(measure);
        let cases = cases.iter().copied().filter(|c| c.is_comparable() && c.kind() == Some(kind));
        let mut methods = methods.to_vec();
        methods.retain(|method| {
            let applying = cases.clone().filter(|case| runs_of(case, method).is_some());
            2 * applying.count() > cases.clone().count()
                && cases.clone().any(|case| median(case, method).is_some())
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
}
