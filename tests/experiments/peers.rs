//! The drivers, on reports recorded from the real programs, and the property process they get.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};

use dvecheck::internals::bench::child::{Bounds, ProcessOutput, RunError, Runner};
use dvecheck::internals::bench::peers::{Divine, Driver, Ltsmin, PeerResult};
use dvecheck::internals::bench::record::{Scale, Status, Verdict};
use dvecheck::internals::bench::subject::{self, LoadOptions, Subject};

use crate::support::{COUNTER, Lab, in_checkout};

pub fn exit(code: i32) -> ExitStatus {
    ExitStatus::from_raw(code << 8)
}

fn signal(number: i32) -> ExitStatus {
    ExitStatus::from_raw(number)
}

pub fn recorded(name: &str, status: ExitStatus) -> ProcessOutput {
    let stream = |ending| {
        fs::read_to_string(in_checkout(&format!("tests/experiments/recorded/{name}.{ending}")))
    };
    let (stdout, stderr) = (stream("out").unwrap_or_default(), stream("err").unwrap());
    ProcessOutput { status, stdout, stderr, ..ProcessOutput::default() }
}

fn divine(name: &str, status: ExitStatus) -> Result<PeerResult, RunError> {
    Divine.read(&recorded(name, status))
}

fn ltsmin(ended: &ProcessOutput) -> Result<PeerResult, RunError> {
    Ltsmin.read(ended)
}

fn answer(verdict: Verdict, states: u64, transitions: u64) -> Result<PeerResult, RunError> {
    let [states, transitions] = [states, transitions].map(|count| Some(count.into()));
    Ok(PeerResult::Answer { verdict, states, transitions })
}

#[track_caller]
pub fn assert_row(result: Result<PeerResult, RunError>, status: Status, cause: &str) {
    let fits =
        matches!(&result, Err(RunError::Row(is, why)) if *is == status && why.contains(cause));
    assert!(fits, "{result:?}");
}

#[test]
fn divine_reports_give_their_verdict_and_counts() {
    assert_eq!(divine("divine-owcty-holds", exit(0)), answer(Verdict::Holds, 56_377, 204_082));
    assert_eq!(divine("divine-map-holds", exit(0)), answer(Verdict::Holds, 56_377, 323_457));
    assert_eq!(divine("divine-owcty-violated", exit(0)), answer(Verdict::Violated, 24_620, 55_402));
}

#[test]
fn a_divine_that_did_not_finish_has_no_verdict() {
    assert_row(divine("divine-signalled", signal(libc::SIGALRM)), Status::Failed, "SIGALRM");
    assert_row(divine("divine-signalled", exit(0)), Status::Failed, "without a result");
    assert_row(divine("divine-out-of-memory", signal(libc::SIGABRT)), Status::OutOfMemory, "");
    assert_row(
        divine("divine-compile-error", signal(libc::SIGSEGV)),
        Status::Failed,
        "syntax error",
    );
    assert_row(divine("divine-owcty-holds", signal(libc::SIGSEGV)), Status::Failed, "SIGSEGV");
}

#[test]
fn ltsmin_logs_give_their_verdict_and_counts() {
    assert_eq!(ltsmin(&recorded("ltsmin-holds", exit(0))), answer(Verdict::Holds, 56_377, 225_516));
    assert_eq!(ltsmin(&recorded("ltsmin-violated", exit(1))), answer(Verdict::Violated, 364, 440));
}

#[test]
fn an_ltsmin_that_did_not_finish_has_no_verdict() {
    let mut full = recorded("ltsmin-table-full", exit(255));
    assert_eq!(ltsmin(&full), Ok(PeerResult::TableFull { of_leaves: true }));
    (full.status, full.stdout) = (exit(0), "Empty product with LTL!".to_owned());
    assert_eq!(ltsmin(&full), Ok(PeerResult::TableFull { of_leaves: true }));

    assert_row(ltsmin(&recorded("ltsmin-out-of-memory", exit(255))), Status::OutOfMemory, "");
    assert_row(ltsmin(&recorded("ltsmin-holds", signal(libc::SIGSEGV))), Status::Failed, "SIGSEGV");
}

#[test]
fn a_table_that_ltsmin_capped_serves_until_it_is_full_and_is_then_not_made_larger() {
    let mut capped = recorded("ltsmin-capped", exit(0));
    assert_eq!(ltsmin(&capped), answer(Verdict::Holds, 29_242, 77_286));
    // To record these would take a quarter of a billion states.
    for full in ["Error: hash table full! Change -s/--ratio.", "failed: Cleary table overflow"] {
        capped.stdout = full.to_owned();
        assert_row(ltsmin(&capped), Status::Failed, "capped: Reducing table size from 29 to 28");
    }
}

#[test]
fn ltsmins_other_searches_and_the_explorations_give_their_verdict_and_counts() {
    let read = |name, code| ltsmin(&recorded(&format!("ltsmin-{name}"), exit(code)));
    assert_eq!(read("ufscc-holds", 0), answer(Verdict::Holds, 57_684, 210_430));
    assert_eq!(read("dfsfifo-holds", 0), answer(Verdict::Holds, 56_427, 204_226));
    assert_eq!(read("dfsfifo-violated", 1), answer(Verdict::Violated, 147, 310));
    assert_eq!(read("invariant-violated", 1), answer(Verdict::Violated, 68, 204));
    let whole = answer(Verdict::Holds, 29_242, 77_286);
    assert_eq!([read("invariant-holds", 0), read("explored", 0)], [whole.clone(), whole.clone()]);
    assert_eq!(divine("divine-explored", exit(0)), whole);

    let mut stuck = recorded("ltsmin-explored", exit(1));
    stuck.stderr = stuck.stderr.replace("Deadlocks: 0", "Deadlocks: 3");
    assert_eq!(ltsmin(&stuck), answer(Verdict::Violated, 29_242, 77_286));
    assert_row(read("dfsfifo-holds", 255), Status::Failed, "code 255");
    assert_row(read("dfsfifo-not-weak", 1), Status::Skipped, "not weak");
}

pub fn load(lab: &Lab) -> Subject {
    let (model, scratch) = ([lab.path("m.dve")], lab.path("scratch"));
    subject::load_all(&model, &[], Scale::Quick, LoadOptions::default(), &scratch)
        .unwrap()
        .remove(0)
}

/// The model with its property process, as the peers get it.
pub fn peer_text(subject: &Subject, property: usize) -> Result<String, String> {
    subject.formula(property).peer_input.model().map(|path| fs::read_to_string(path).unwrap())
}

#[test]
fn the_property_process_has_the_verdict_of_its_formula() {
    let stops_at_two = COUNTER.replace("{ effect", "{ guard n < 2; effect");
    let cases = [
        ("n == 1 ==> n == 0", [true, false]),
        ("n == 2 ==> n == 2", [true, true]),
        ("n == 3 ==> n == 7", [false, true]),
        ("A[]<> n == 1", [true, false]),
        ("A<> n == 0", [true, true]),
        ("A<> n == 3", [true, false]),
        ("A[] n < 3", [false, true]),
        ("A[] n > 0", [false, false]),
        ("A (n < 2 U n == 2)", [true, true]),
        ("F G (n == 2)", [false, true]),
        ("E<> n == 3", [true, false]),
        ("E (n == 0 U n == 2)", [false, false]),
        ("E[] n < 3", [false, true]),
        ("not (n == 1 ==> n == 0)", [false, true]),
    ];
    for (index, model) in [COUNTER, &stops_at_two].into_iter().enumerate() {
        let lab = Lab::with_model("m", model, &cases.map(|(formula, _)| formula));
        let subject = load(&lab);
        for (property, (formula, holds)) in (1..).zip(cases) {
            lab.write("product.dve", peer_text(&subject, property).unwrap());
            let verdict = subject.formula(property).peer_input.translate(holds[index].into());
            let code = i32::from(verdict == Verdict::Violated);
            lab.run("check product.dve").append_context("formula", formula).code(code);
        }
    }
}

#[test]
fn peers_get_two_locations_for_a_response() {
    let lab = Lab::with_model("m", COUNTER, &["n == 1 ==> n == 0"]);
    let process = "
    state q0, q1;
    init q0;
    accept q1;
    trans
        q0 -> q0 {},
        q0 -> q1 { guard ((not (n == 0)) && (n == 1)); },
        q1 -> q1 { guard (not (n == 0)); };
}";
    let text = peer_text(&load(&lab), 1).unwrap();
    assert!(text.contains(process), "{text}");
}

#[test]
fn what_a_property_process_cannot_express_has_a_reason() {
    let lab = Lab::with_model("m", COUNTER, &["A<> deadlock", "A[] E<> n == 1"]);
    let reasons = [1, 2].map(|property| peer_text(&load(&lab), property).unwrap_err());
    assert!(reasons[0].contains("deadlock"), "{reasons:?}");
    assert!(reasons[1].contains("property process"), "{reasons:?}");
}

#[test]
fn a_child_is_not_charged_with_the_peak_memory_of_its_parent() {
    const BALLAST: usize = 256 << 20;
    drop(std::hint::black_box(vec![1_u8; BALLAST]));
    let ended = Runner::default().run(&mut Command::new("true"), Bounds::default()).unwrap();
    assert!((1..BALLAST as u64 / 2).contains(&ended.cost.peak_bytes), "{:?}", ended.cost);
}
