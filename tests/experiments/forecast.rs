//! The estimate of the time left, on invented times.

use std::time::Duration;

use dvecheck::internals::bench::families::Family;
use dvecheck::internals::bench::forecast::Forecast;
use dvecheck::internals::bench::plan::{MethodSelection, Plan, Run, Shard};
use dvecheck::internals::bench::record::{Mode, Scale, Status};
use dvecheck::internals::bench::subject::{self, LoadOptions, Subject};
use dvecheck::internals::engine::Algorithm;

use crate::support::Lab;

fn paper_models(lab: &Lab) -> Vec<Subject> {
    subject::load_all(&[], &Family::ALL, Scale::Paper, LoadOptions::default(), &lab.path(""))
        .unwrap()
}

fn runs(subjects: &[Subject]) -> Vec<Run<'_>> {
    let selection = MethodSelection::sweep(&[Algorithm::Rg, Algorithm::Rpg], &[]);
    Plan {
        selection,
        points: vec![(1, 2), (4, 2), (16, 2)],
        cpus: 16,
        mode: Mode::PLAIN,
        shard: Shard::WHOLE,
    }
    .runs(subjects)
}

/// Holds the estimate within a tenth of the truth, once `lessons` runs have finished on 8 CPUs.
fn expect_foresight(subjects: &[Subject], slowness_of_rpg: f64, lessons: usize) {
    let runs = runs(subjects);
    let time = |run: &Run| {
        let known = run.subject.known().unwrap();
        let slowness = if run.method.algorithm() == "rpg" { slowness_of_rpg } else { 1.0 };
        let work = slowness * (4 * known.states + known.transitions) as f64;
        Duration::from_secs_f64(work / 1e7 / run.cores.min(8) as f64)
    };
    let mut forecast = Forecast::new(runs.iter().copied(), 8, None);
    assert_eq!(forecast.time_left(), None);
    for (run, done) in runs.iter().zip(1..) {
        forecast.learn(run, time(run), Status::Ok);
        let truth: Duration = runs[done..].iter().map(time).sum();
        let error = forecast.time_left().unwrap().abs_diff(truth);
        assert!(done < lessons || error <= truth / 10, "{run}: {error:?} in {truth:?}");
    }
}

#[test]
fn one_run_is_scaled_to_other_sizes_and_numbers_of_workers() {
    expect_foresight(&paper_models(&Lab::new()), 1.0, 1);
}

#[test]
fn a_slow_algorithm_is_expected_to_stay_slow() {
    let mut solitaire = paper_models(&Lab::new()).pop().unwrap();
    // The last formula has an early witness, and such runs are learnt apart.
    solitaire.formulas.pop();
    expect_foresight(&[solitaire], 5.0, 4);
}

#[test]
fn no_run_is_expected_to_outlast_its_bound_or_to_be_skipped_like_another() {
    let subjects = paper_models(&Lab::new());
    let (runs, bound) = (runs(&subjects), Duration::from_secs(1));
    let mut forecast = Forecast::new(runs.iter().copied(), 1, Some(bound));
    forecast.learn(&runs[0], Duration::ZERO, Status::Skipped);
    assert_eq!(forecast.time_left(), None);
    forecast.learn(&runs[1], bound, Status::Ok);
    assert!(forecast.time_left().unwrap() <= bound * runs.len() as u32);
}
