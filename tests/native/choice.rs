//! When a model is compiled, and what happens if that is stopped or cannot be done.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use assert_cmd::assert::{Assert, OutputAssertExt};
use dvecheck::internals::machine::Stop;
use dvecheck::internals::machine::monitor::{Limits, Monitor};
use dvecheck::internals::native::{CompileError, Native};
use dvecheck::internals::space::StateSpace;
use dvecheck::{Algorithm, Checker, Model, StopReason, Verdict};
use predicates::prelude::*;
use predicates::str::contains;

use crate::parse;
use crate::scale::{joined, process};

/// A long text whose counter goes round so many values. At 3 it also faults.
fn large(transitions: usize, values: usize) -> String {
    let idle = joined(transitions, ", ", |k| format!("s -> s {{ guard x == {k}; effect y = 1; }}"));
    let steps = format!(
        "s -> s {{ effect x = (x + 1) % {values}; }}, s -> s {{ guard x == 3; effect y = 256; }}, {idle}"
    );
    format!("int x; byte y; {} system async;", process("P", &steps))
}

/// Runs the program on a model. `confine` runs in the child, just before it starts.
fn run(text: &str, args: &[&str], confine: fn() -> std::io::Result<()>) -> Assert {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.dve"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_dvecheck"));
    // SAFETY: `confine` makes at most one system call, and allocates nothing.
    unsafe { command.pre_exec(confine) };
    command.current_dir(&folder).args(args).output().unwrap().assert()
}

#[test]
fn the_compiler_heeds_the_monitor() {
    let (model, flag) = (parse(&large(10, 5)), Arc::new(AtomicBool::new(false)));
    let monitor = Monitor::start(Limits { interrupt: Some(flag.clone()), ..Limits::default() });
    let native = Native::compile(&model, &[], &monitor).unwrap();
    flag.store(true, Relaxed);
    // This looks at the flag at once.
    monitor.lap();
    let is_stopped = |result| matches!(result, Err(CompileError::Stopped(Stop::Interrupted)));
    assert!(is_stopped(Native::compile(&model, &[], &monitor)));
    assert!(is_stopped(native.squeezed(0)));
    assert!(native.prepare_predecessors().is_err());
}

#[test]
fn a_stop_while_compiling_is_an_outcome_with_no_verdict() {
    let model = Model::parse(&large(5000, 30_000)).unwrap();
    let outcome = Checker::new().max_time(Duration::from_millis(20)).explore(&model).unwrap();
    assert_eq!((outcome.verdict(), outcome.stopped()), (Verdict::Unknown, Some(StopReason::Time)));
    assert_eq!(outcome.states(), 0);
}

#[test]
fn a_large_model_has_the_same_answers_whether_or_not_its_trial_ends() {
    for values in [5, 1500] {
        let model = Model::parse(&large(300, values)).unwrap();
        let answers = |checker: Checker| {
            let checker = checker.workers(1);
            let explored = checker.explore(&model).unwrap();
            let check = |formula| checker.check(&model.formula(formula).unwrap()).unwrap();
            let violated = check("A[] x < 4");
            assert_eq!(violated.verdict(), Verdict::Violated);
            let steps = violated.trace().unwrap().step_count();
            let counts = [explored.states(), explored.transitions(), explored.faults()];
            (counts, steps, check("A<> x == 4").verdict())
        };
        let interpreted = answers(Checker::new().interpret(true));
        assert_eq!(answers(Checker::new()), interpreted);
        assert_eq!(answers(Checker::new().algorithm(Algorithm::NoGraph)), interpreted);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_executable_memory_the_interpreter_searches() {
    // SAFETY: this only reads a flag of the process.
    if unsafe { libc::prctl(libc::PR_GET_MDWE, 0usize, 0usize, 0usize, 0usize) } < 0 {
        return eprintln!("skipped: only Linux 6.3 and later can deny executable memory this way");
    }
    let deny = || {
        let refuse = libc::PR_MDWE_REFUSE_EXEC_GAIN as usize;
        // SAFETY: this only sets a flag of the child process.
        let status = unsafe { libc::prctl(libc::PR_SET_MDWE, refuse, 0usize, 0usize, 0usize) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    let denied = || contains("denies executable memory").and(contains("panic").not());
    let small = large(2, 5);
    run(&small, &["check", "m.dve", "A[] x < 4"], deny).code(1).stderr(denied());
    let undoing = ["check", "m.dve", "A<> x == 4", "--algorithm=no-graph"];
    run(&small, &undoing, deny).code(2).stderr(denied().and(contains("no-graph")));
    // The note also shows that a model is compiled only if its trial does not end.
    run(&large(300, 1500), &["check", "m.dve", "A[] x < 4"], deny).code(1).stderr(denied());
    run(&large(300, 5), &["check", "m.dve", "A[] x < 4"], deny).code(1).stderr(denied().not());
}
