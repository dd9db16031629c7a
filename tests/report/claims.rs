//! The paper's claims follow the data, whichever way it goes.

use dvecheck::internals::bench::record::Verdict::{Holds, Violated};
use dvecheck::internals::bench::record::{Record, Verdict};
use dvecheck::internals::report::claims::Outcome::{
    BorneOut, BorneOutOnAverage, CannotTell, NotBorneOut,
};
use dvecheck::internals::report::claims::{Claim, Outcome};
use dvecheck::internals::report::data::Study;

use crate::rows::{compared, swept};

fn judge(claim: Claim, rows: Vec<Record>) -> (Outcome, String) {
    let studies = Study::all(rows);
    let judgement = claim.judge(&studies).remove(0);
    (judgement.outcome, judgement.evidence)
}

/// Formulas on which DiVinE's better algorithm takes these multiples of our time and memory.
fn pairings(verdict: Verdict, ratios: &[f64]) -> Vec<Record> {
    let formulas = ratios.iter().zip(1..).flat_map(|(&ratio, property)| {
        let runs = [
            ("divine owcty", 1000.0, 100_000),
            ("divine map", ratio, (100.0 * ratio) as u64),
            ("ltsmin cndfs", 0.001, 1),
            ("dvecheck rg", 1.0, 5000),
            ("dvecheck rpg", 500.0, 100),
        ];
        compared(property, verdict, &runs)
    });
    formulas.collect()
}

fn sweep(cpus: usize, efficiency: f64) -> Vec<Record> {
    let seconds = |workers| if workers == 1 { 64.0 } else { 64.0 / workers as f64 / efficiency };
    (1..=16).map(|workers| Record { cpus, ..swept("rg", workers, seconds(workers)) }).collect()
}

#[test]
fn rg_against_divine_on_valid_formulas() {
    let judge = |ratios| judge(Claim::RgFasterOnValid, pairings(Holds, ratios));
    assert_eq!(judge(&[8.0, 0.5]).0, BorneOutOnAverage);
    assert_eq!(judge(&[2.0, 0.25]).0, NotBorneOut);
    let evidence = "DiVinE takes 4.00× the time of rg in the geometric mean (2.00× to 8.00×). \
                    The claim holds on 2 of 2 valid formulas.";
    assert_eq!(judge(&[2.0, 8.0]), (BorneOut, evidence.to_owned()));
}

#[test]
fn divine_against_rg_on_invalid_formulas() {
    let judge = |verdict, ratios| judge(Claim::DivineFasterOnInvalid, pairings(verdict, ratios)).0;
    assert_eq!(judge(Violated, &[0.5, 0.1]), BorneOut);
    assert_eq!(judge(Violated, &[2.0, 0.1]), BorneOutOnAverage);
    assert_eq!(judge(Violated, &[20.0, 0.1]), NotBorneOut);
    assert_eq!(judge(Holds, &[0.5, 0.1]), CannotTell);
}

#[test]
fn rpg_must_halve_divines_memory() {
    let judge = |ratios| judge(Claim::RpgLeaner, pairings(Holds, ratios)).0;
    assert_eq!(judge(&[2.0, 9.0]), BorneOut);
    assert_eq!(judge(&[1.5, 1.9]), NotBorneOut);
}

#[test]
fn our_own_owcty_settles_nothing_about_divine() {
    let rows = compared(1, Holds, &[("dvecheck owcty", 9.0, 900), ("dvecheck rg", 1.0, 100)]);
    assert_eq!(judge(Claim::RgFasterOnValid, rows).0, CannotTell);
}

#[test]
fn efficiency_is_judged_only_with_sixteen_cpus() {
    assert_eq!(judge(Claim::Efficiency, sweep(16, 0.8)).0, BorneOut);
    assert_eq!(judge(Claim::Efficiency, sweep(16, 0.7)).0, NotBorneOut);
    assert_eq!(judge(Claim::Efficiency, sweep(1, 0.9)).0, CannotTell);
    let (outcome, evidence) = judge(Claim::Efficiency, sweep(2, 0.9));
    assert_eq!(outcome, CannotTell);
    assert!(evidence.starts_with("With up to 2 workers, rg and rpg average 90% over 1 point."));
}

#[test]
fn a_claim_without_its_experiment_cannot_be_told() {
    assert_eq!(judge(Claim::RpgLeaner, sweep(16, 0.8)).0, CannotTell);
    assert_eq!(judge(Claim::Efficiency, pairings(Holds, &[2.0])).0, CannotTell);
}
