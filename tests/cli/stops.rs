//! Runs that end early: bounds, signals and a closed pipe.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use assert_cmd::assert::OutputAssertExt;
use libc::{SIGHUP, SIGINT, SIGTERM};
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::*;

/// A child process that does not outlive its test.
pub struct Running(Option<Child>);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(Some(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    pub fn id(&mut self) -> u32 {
        self.child().id()
    }

    /// How long to wait before looking at the process again. Fails the test if it has ended.
    pub fn pause(&mut self) -> Duration {
        assert_eq!(self.child().try_wait().unwrap(), None, "the program ended too soon");
        Duration::from_millis(5)
    }

    pub fn send(&mut self, signal: i32) {
        let line = format!("kill -{signal} {}", self.id());
        Command::new("sh").args(["-c", &line]).assert().success();
    }

    /// The lines of standard error, as they come.
    pub fn log(&mut self) -> impl Iterator<Item = String> {
        let log = self.child().stderr.as_mut().unwrap();
        std::iter::repeat_with(|| read_line(log))
    }

    pub fn finish(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

#[test]
fn a_time_bound_gives_counts_but_no_verdict() {
    let desk = Desk::with(ENDLESS);
    let run =
        desk.run(&["check", "m.dve", "A[] a < 256", "--max-time=0.3", "--json", EXPLICIT]).code(3);
    let object = run.stderr(contains("out of time")).object();
    assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", "time"]);
    assert!(object["states"].is_u64());
    desk.run(&["explore", "m.dve", "--max-time=100ms", EXPLICIT])
        .code(3)
        .stdout(contains("unknown"));
}

#[test]
fn a_synchronous_state_with_billions_of_steps_is_a_clean_stop() {
    let process =
        |n| format!("process P{n} {{ state a, b; init a; trans a -> a {{}}, a -> b {{}}; }}\n");
    let desk = Desk::with(&((0..70).map(process).collect::<String>() + "system sync;"));
    for command in [
        &["explore", "m.dve", EXPLICIT][..],
        &["explore", "m.dve", "--interpret"],
        &["draw", "m.dve"],
    ] {
        desk.run(command).code(3).stderr(contains("too many steps from one state"));
    }
}

#[test]
fn a_memory_bound_stops_rg_and_suggests_the_leaner_algorithms() {
    let args = ["check", "m.dve", "A<> a > 255", "--algorithm=rg", "--max-memory=64M", "--json"];
    let run = Desk::with(ENDLESS).run(&[&args[..], &["--cores=2"]].concat()).code(3);
    let object =
        run.stderr(contains("64.00 MiB").and(contains("peel")).and(contains("rpg"))).object();
    assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", "memory"]);
    assert!(object["states"].as_u64() > Some(0));
}

/// Like [`ENDLESS`], but each state takes several words, and few share a half.
fn endless_and_wide() -> String {
    let cells = "cells[a % 12] = a * 100 + b, cells[b % 12] = c * 100 + d,";
    ENDLESS
        .replace("byte a,", "int cells[12]; byte a,")
        .replace("effect", &format!("effect {cells}"))
}

fn expect_out_of_memory(desk: &Desk, line: &str) {
    let object = desk.shell(&format!("{line} --cores=2 --json")).code(3).object();
    assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", "memory"], "{line}");
}

/// The bounds lie closer than the steps of a table's growth, so they meet it at different points.
#[test]
fn any_memory_bound_stops_the_compact_store_with_no_verdict() {
    for model in [ENDLESS, &endless_and_wide()] {
        let desk = Desk::with(model);
        for (turn, bound) in (20..32).step_by(2).enumerate() {
            let question = ["'A[] a < 256'", "'A<> a > 255' --algorithm=peel"][turn % 2];
            expect_out_of_memory(
                &desk,
                &format!("dvecheck check m.dve {question} --max-memory={bound}M {EXPLICIT}"),
            );
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_address_space_is_a_clean_stop() {
    let (narrow, wide) = (Desk::with(ENDLESS), Desk::with(&endless_and_wide()));
    for (desk, limit, store) in [
        (&narrow, 150_000, "shared"),
        (&narrow, 100_000, "compact"),
        (&narrow, 110_000, "compact"),
        (&wide, 120_000, "compact"),
        (&wide, 135_000, "compact"),
        (&wide, 150_000, "compact"),
    ] {
        let check = format!("dvecheck check m.dve 'A[] a < 256' --store={store}");
        expect_out_of_memory(desk, &format!("ulimit -v {limit}; {check}"));
    }
}

/// The least `ulimit -v`, within 16 KiB, at which the loader does not fail.
#[cfg(target_os = "linux")]
fn least_address_space(desk: &Desk) -> usize {
    let code = |limit| {
        desk.shell(&format!("ulimit -v {limit}; exec dvecheck --version"))
            .get_output()
            .status
            .code()
    };
    // Far below that, the kernel cannot even start the loader.
    let mut refused = (4_000..200_000).step_by(1_000).find(|&limit| code(limit) == Some(127));
    while let Some(limit) = refused {
        let higher = [2_048, 256, 16].map(|step| limit + step);
        refused = higher.into_iter().find(|&limit| code(limit) == Some(127));
        if refused.is_none() {
            return limit + 16;
        }
    }
    panic!("the loader never ran short")
}

#[cfg(target_os = "linux")]
#[test]
fn a_tiny_address_space_is_named_as_the_cause() {
    let desk = Desk::with(COUNTER);
    let unused: String = (0..20_000).map(|n| format!("byte v{n};\n")).collect();
    desk.write("large.dve", &(unused + COUNTER));
    let least = least_address_space(&desk);
    let jobs =
        ["m.dve --cores=1", "m.dve --cores=16 --progress", "large.dve --cores=2 --interpret"];
    for more in [0, 100, 2_000, 4_200, 5_000, 7_000, 11_000, 16_000, 24_000] {
        for job in jobs {
            let line = format!("ulimit -v {}; exec dvecheck explore {job}", least + more);
            let has_crashed = contains("panicked").or(contains("allocation"));
            let run = desk.shell(&line).code(3).stderr(has_crashed.not());
            run.stderr(contains("out of memory (the limit on address space"));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_that_is_refused_a_large_allocation_still_gives_its_counts() {
    // The steps from the second state take 256 MiB, in a list that doubles.
    let process = |n| {
        format!(
            "process P{n} {{ state z, a, b; init z; trans z -> a {{}}, a -> a {{}}, a -> b {{}}; }}\n"
        )
    };
    let writer = "int cells[2000]; byte i;
        process Q { state s; init s; trans
            s -> s { effect cells[i] = cells[i] - 30000, i = 1 - i; }; }\n";
    let processes: String = (0..16).map(process).collect();
    let desk = Desk::with(&format!("{writer}{processes} system sync;"));
    expect_out_of_memory(&desk, &format!("ulimit -v 150000; dvecheck explore m.dve {EXPLICIT}"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_few_wide_states_need_little_address_space_on_any_number_of_workers() {
    // The index is not a constant, so every cell takes room in the packed state.
    let model = COUNTER.replace("byte x;", "byte x; int cells[1500];");
    let desk = Desk::with(&model.replace("effect", "effect cells[x] = cells[x] - 30000,"));
    for command in ["explore m.dve", "check m.dve 'A<> x == 3' --algorithm=rg"] {
        for options in [
            "--cores=1",
            "--cores=64",
            "--cores=64 --store=shared",
            "--cores=64 --store=partitioned",
        ] {
            let line = format!("ulimit -v 524288; dvecheck {command} {options} --json");
            assert_eq!(desk.shell(&line).code(0).object()["states"], 4, "{line}");
        }
    }
}

#[test]
fn the_next_property_has_the_memory_back_and_its_violation_sets_the_exit_code() {
    let desk = Desk::with(ENDLESS);
    desk.write("m.ctl", "#property A[] a < 256\n#property A[] a < 2\n");
    let run = desk.run(&["check", "m.dve", "--max-memory=32M", "--cores=2", "--json", EXPLICIT]);
    assert_eq!(run.code(1).verdicts(), ["unknown", "violated"]);
}

#[test]
fn a_stop_while_tracing_leaves_the_verdict_standing() {
    // Packed, the states of this chain take a few megabytes; as a trace, over 200.
    let wide = "byte unused[2000]; int x;";
    let desk = Desk::with(&COUNTER.replace("byte x;", wide).replace("x < 3", "x < 30000"));
    let args =
        ["check", "m.dve", "A[] not deadlock", "--max-memory=80M", "--cores=1", "--json", EXPLICIT];
    let object = desk.run(&args).code(1).stderr(contains("the result stands")).object();
    assert!(object["verdict"] == "violated" && object["trace"].is_null());
}

/// A quick property, an endless one, and another quick one.
fn three_properties() -> Desk {
    let desk = Desk::with(ENDLESS);
    desk.write("m.ctl", "#property E<> a == 0\n#property A[] a < 256\n#property A<> a == 0\n");
    desk
}

/// Starts `check` on [`three_properties`] after a line of shell, and reads the first verdict, which
/// shows that the handlers are in place.
fn searching(desk: &Desk, preparation: &str) -> Running {
    let line = format!(
        "{preparation}\nexec \"$0\" check m.dve --json --cores=1 --max-time=60s {EXPLICIT}"
    );
    let mut shell = Command::new("sh");
    let mut running = Running::start(shell.args(["-c", &line, PROGRAM]).current_dir(desk.path("")));
    read_line(running.child().stdout.as_mut().unwrap());
    running
}

/// Takes nothing beyond the line, so that the rest can be read later.
fn read_line(from: &mut impl Read) -> String {
    let (mut line, mut byte) = (Vec::new(), [0]);
    while byte != *b"\n" {
        from.read_exact(&mut byte).unwrap();
        line.extend(byte);
    }
    String::from_utf8(line).unwrap()
}

#[test]
fn a_signal_prints_every_open_property_as_unknown_and_sets_the_status() {
    let desk = three_properties();
    for (signal, code) in [(SIGINT, Some(130)), (SIGTERM, None), (SIGHUP, None)] {
        let mut running = searching(&desk, "");
        running.send(signal);
        let output = running.finish();
        assert_eq!(output.status.code(), code);
        assert_eq!(output.status.signal(), code.is_none().then_some(signal));
        let run = output.assert();
        assert_eq!(run.verdicts(), ["unknown", "unknown"]);
        assert_eq!(run.objects()[0]["stopped"], "interrupt");
        assert!(run.objects()[0]["states"].is_u64());
    }
}

#[test]
fn a_hangup_that_was_ignored_at_the_start_stays_ignored() {
    let desk = three_properties();
    let mut running = searching(&desk, "trap '' HUP");
    running.send(SIGHUP);
    running.send(SIGINT);
    running.finish().assert().code(130);
}

#[test]
fn output_that_is_lost_with_a_hangup_does_not_change_the_status() {
    let desk = three_properties();
    let mut running = searching(&desk, "");
    drop((running.child().stdout.take(), running.child().stderr.take()));
    running.send(SIGHUP);
    assert_eq!(running.finish().status.signal(), Some(SIGHUP));
}

#[test]
fn a_second_signal_ends_a_program_that_cannot_print() {
    // Nobody reads the trace, which is more than a pipe holds.
    let desk = Desk::with(&COUNTER.replace("byte x;", "int x;").replace("x < 3", "x < 9000"));
    let mut command = Command::new(PROGRAM);
    command.args(["check", "m.dve", "A[] not deadlock", "--cores=1"]).current_dir(desk.path(""));
    let mut running = Running::start(&mut command);
    read_line(running.child().stdout.as_mut().unwrap());
    while running.child().try_wait().unwrap().is_none() {
        running.send(SIGTERM);
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(running.finish().status.signal(), Some(SIGTERM));
}

#[test]
fn progress_reaches_a_log_as_plain_lines() {
    let desk = Desk::with(ENDLESS);
    let mut command = Command::new(PROGRAM);
    command.args(["explore", "--progress", "--json", "--cores=1", "--max-time=60s", EXPLICIT]);
    let mut running = Running::start(command.arg(desk.path("m.dve")));
    let line = running.log().find(|line| line.starts_with("progress: forward")).unwrap();
    assert!(line.contains(" states ") && !line.trim_end_matches('\n').contains(char::is_control));
    running.send(SIGINT);
    assert_eq!(running.finish().assert().code(130).object()["stopped"], "interrupt");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly_and_the_trace_is_saved() {
    let desk = Desk::with(COUNTER);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(PROGRAM);
    command.current_dir(desk.path(".")).args(["check", "m.dve", "A[] x < 3", "--trace=t.json"]);
    let output = command.stdout(writer).output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGPIPE));
    output.assert().stderr(contains("error").or(contains("panic")).not());
    desk.run(&["replay", "m.dve", "t.json"]).code(0);
}
