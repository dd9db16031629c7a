//! What happens if compiling is stopped or cannot be done.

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
use dvecheck::{Algorithm, Checker, Model, StopReason, StoreKind, Verdict};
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
    // SAFETY: `confine` only makes system calls, and allocates nothing.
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
    let checker = Checker::new().store(StoreKind::Compact);
    let outcome = checker.max_time(Duration::from_millis(20)).explore(&model).unwrap();
    assert_eq!((outcome.verdict(), outcome.stopped()), (Verdict::Unknown, Some(StopReason::Time)));
    assert_eq!(outcome.states(), 0);
}

#[test]
fn a_large_model_has_the_same_answers_compiled_and_interpreted() {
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
        assert_eq!(answers(Checker::new().store(StoreKind::Compact)), interpreted);
        assert_eq!(answers(Checker::new().algorithm(Algorithm::NoGraph)), interpreted);
    }
}

/// Makes `mprotect` refuse execution from now on, as systemd's `MemoryDenyWriteExecute` does.
#[cfg(target_os = "linux")]
fn refuse_executable_memory() -> std::io::Result<()> {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_K, BPF_LD, BPF_RET, BPF_W};
    use std::mem::offset_of;

    let statement = |code: u32, k| libc::sock_filter { code: code as u16, jt: 0, jf: 0, k };
    let load = |offset: usize| statement(BPF_LD | BPF_W | BPF_ABS, offset as u32);
    let or_skip = |test, k, jf| libc::sock_filter { jf, ..statement(BPF_JMP | test | BPF_K, k) };
    let mut filter = [
        load(offset_of!(libc::seccomp_data, nr)),
        or_skip(BPF_JEQ, libc::SYS_mprotect as u32, 3),
        load(offset_of!(libc::seccomp_data, args) + 2 * size_of::<u64>()),
        or_skip(BPF_JSET, libc::PROT_EXEC as u32, 1),
        statement(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32),
        statement(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: both calls only restrict this process, and the kernel copies the filter.
    let is_done = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize) == 0
            && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as usize, &program) == 0
    };
    if is_done { Ok(()) } else { Err(std::io::Error::last_os_error()) }
}

#[cfg(target_os = "linux")]
#[test]
fn without_executable_memory_the_interpreter_searches() {
    let deny = refuse_executable_memory;
    let denied = || contains("denies executable memory").and(contains("panic").not());
    let small = large(2, 5);
    run(&small, &["check", "m.dve", "A[] x < 4", "--store=compact"], deny).code(1).stderr(denied());
    let undoing = ["check", "m.dve", "A<> x == 4", "--algorithm=no-graph"];
    run(&small, &undoing, deny).code(2).stderr(denied().and(contains("no-graph")));
}
