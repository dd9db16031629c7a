//! The paper's claims follow the data, whichever way it goes.

use dvecheck::internals::bench::record::Verdict::{Holds, Violated};
use dvecheck::internals::bench::record::{Record, Scale, Status, Verdict};
use dvecheck::internals::report::claims::Outcome::{
    BorneOut, BorneOutOnAverage, CannotTell, NotBorneOut,
};
use dvecheck::internals::report::claims::{Claim, Outcome};
use dvecheck::internals::report::data::Study;

use crate::rows::{compact, compared, ended, on, swept};

fn judge(claim: Claim, rows: Vec<Record>) -> (Outcome, String) {
    let studies = Study::all(rows);
    let evidence = claim.judge(&studies).map(|(_, evidence)| (evidence.outcome, evidence.finding));
    evidence.unwrap_or((CannotTell, String::new()))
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
    let evidence = "On 2 valid formulas DiVinE takes 4.00× the time of rg (shared).";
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
fn rg_must_be_leaner_than_divine() {
    let judge = |ratios| judge(Claim::RgLeanerOnValid, pairings(Holds, ratios)).0;
    assert_eq!(judge(&[51.0]), BorneOut);
    assert_eq!(judge(&[49.0]), NotBorneOut);
}

#[test]
fn rpg_is_held_against_owcty_even_where_map_is_faster() {
    let judge = |rpg| {
        let runs = [("divine owcty", 10.0, 1), ("divine map", 1.0, 1), ("dvecheck rpg", rpg, 1)];
        judge(Claim::RpgNearOwcty, compared(1, Holds, &runs)).0
    };
    assert_eq!([judge(19.0), judge(21.0)], [BorneOut, NotBorneOut]);
}

#[test]
fn rpg_may_be_five_times_slower_than_rg_on_no_formula() {
    let judge = |slowest| {
        let runs = [(1, "rg", 1.0), (1, "rpg", 1.0), (2, "rg", 1.0), (2, "rpg", slowest)];
        let rows = runs.map(|(property, name, time)| Record { property, ..swept(name, 4, time) });
        judge(Claim::RpgNearRg, rows.into()).0
    };
    assert_eq!([judge(4.9), judge(5.1)], [BorneOut, NotBorneOut]);
}

#[test]
fn the_backward_phase_is_judged_by_its_share_on_the_papers_formulas() {
    let judge = |claim, model, shares: &[f64]| {
        let rows = shares.iter().zip(1..).map(|(&share, property)| Record {
            property,
            forward_seconds: Some(1.0 - share),
            backward_seconds: Some(share),
            ..on(model, Some(Scale::Paper), swept("rpg", 4, 1.0))
        });
        judge(claim, rows.collect()).0
    };
    assert_eq!(judge(Claim::NegligibleBackward, "token-ring-22", &[0.4, 0.05]), BorneOut);
    assert_eq!(judge(Claim::NegligibleBackward, "token-ring-22", &[0.4, 0.2, 0.0]), NotBorneOut);
    assert_eq!(judge(Claim::DominantBackward, "solitaire-33", &[0.6]), BorneOut);
    assert_eq!(judge(Claim::DominantBackward, "solitaire-33", &[0.4]), NotBorneOut);
    assert_eq!(judge(Claim::DominantBackward, "token-ring-22", &[0.6]), CannotTell);
}

#[test]
fn solitaire_37_must_be_finished_by_rpg_within_15_gb() {
    let judge = |algorithm, status, gigabytes: u64| {
        let peak_bytes = Some(gigabytes * 1_000_000_000);
        let row = Record { status, peak_bytes, ..swept(algorithm, 4, 60.0) };
        judge(Claim::Solitaire37, vec![on("solitaire-37", None, row)]).0
    };
    assert_eq!(judge("rpg", Status::Ok, 15), BorneOut);
    assert_eq!(judge("rpg", Status::Ok, 16), NotBorneOut);
    assert_eq!(judge("rpg", Status::OutOfMemory, 23), NotBorneOut);
    assert_eq!(judge("rpg", Status::OutOfMemory, 8), CannotTell);
    assert_eq!(judge("auto", Status::Ok, 10), CannotTell);
}

#[test]
fn the_papers_sizes_come_first_unless_only_smaller_ones_settle_the_claim() {
    let large = |rows: Vec<_>| rows.into_iter().map(|r| Record { scale: Some(Scale::Paper), ..r });
    let rows = large(pairings(Holds, &[0.5])).chain(pairings(Holds, &[2.0]));
    assert_eq!(judge(Claim::RgFasterOnValid, rows.collect()).0, NotBorneOut);
    let rows = large(sweep(2, 0.9)).chain(sweep(16, 0.7));
    assert_eq!(judge(Claim::Efficiency, rows.collect()).0, NotBorneOut);
}

#[test]
fn of_two_stores_rpg_is_judged_on_the_compact_one() {
    let mut rows = pairings(Holds, &[1.5]);
    rows.extend(compared(1, Holds, &[("dvecheck rpg", 1.0, 50)]).into_iter().map(compact));
    let finding = "On 1 valid formula DiVinE takes 3.00× the memory of rpg (compact).";
    assert_eq!(judge(Claim::RpgLeaner, rows), (BorneOut, finding.to_owned()));
}

#[test]
fn a_finding_says_if_divine_did_not_finish() {
    let mut rows = pairings(Holds, &[2.0, 2.0]);
    rows[1] = ended(Status::OutOfTime, rows[1].clone());
    let (_, finding) = judge(Claim::RgFasterOnValid, rows);
    assert!(finding.ends_with(", not counting 1 unfinished run of DiVinE."), "{finding}");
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
    assert_eq!(evidence, "With up to 2 workers, rg and rpg average 90% efficiency.");
}

#[test]
fn a_claim_without_its_experiment_cannot_be_told() {
    assert_eq!(judge(Claim::RpgLeaner, sweep(16, 0.8)).0, CannotTell);
    assert_eq!(judge(Claim::Efficiency, pairings(Holds, &[2.0])).0, CannotTell);
}
