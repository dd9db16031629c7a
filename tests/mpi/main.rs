//! The commands under a real `mpirun`, in shared memory.

#[allow(dead_code, reason = "these tests need only some of the models")]
#[path = "../cli/support.rs"]
mod support;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use assert_cmd::assert::Assert;
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::Value;
use support::*;

const LAMPORT: &str = include_str!("../../dve-models/lamport-3.dve");
const LAMPORT_PROPERTIES: &str = include_str!("../../dve-models/lamport-3.ctl");

const MPIRUN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/mpirun-local.sh");

/// Open MPI's launcher, with rank 0 in the desk's folder and the others in an empty one.
fn mpirun(desk: &Desk, ranks: usize, args: &[&str]) -> Command {
    std::fs::create_dir_all(desk.path("elsewhere")).unwrap();
    let mut command = Command::new(MPIRUN);
    command.current_dir(desk.path("")).args(["-n", "1", PROGRAM]).args(args).arg("--mpi");
    if ranks > 1 {
        command.args([":", "-n", &(ranks - 1).to_string(), "-wdir"]).arg(desk.path("elsewhere"));
        command.arg(PROGRAM).args(args).arg("--mpi");
    }
    command
}

fn launch(desk: &Desk, ranks: usize, args: &[&str]) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::from_std(mpirun(desk, ranks, args));
    command.timeout(PATIENCE);
    command
}

fn run(desk: &Desk, ranks: usize, args: &[&str]) -> Assert {
    launch(desk, ranks, args).assert()
}

#[test]
fn explore_counts_what_one_machine_does_and_each_rank_holds_a_share() {
    let desk = Desk::with(LAMPORT);
    let alone = desk.run(&["explore", "m.dve", "--json", EXPLICIT]).object();
    assert_eq!(alone.get("ranks"), None);
    for (ranks, cores) in [(1, "2"), (2, "1"), (3, "2"), (5, "1")] {
        let args = ["explore", "m.dve", "--json", "--cores", cores];
        let shared = run(&desk, ranks, &args).success().stderr("").object();
        for key in ["states", "transitions", "deadlocks", "faults", "store", "warnings"] {
            assert_eq!(shared[key], alone[key], "{key}");
        }
        let (total, shares) = (alone["states"].as_u64().unwrap(), &shared["ranks"]);
        let each = |key| shares.as_array().unwrap().iter().map(move |it| it[key].as_u64().unwrap());
        assert_eq!((each("states").count(), each("states").sum()), (ranks, total));
        assert!(each("states").all(|states| 10 * states * ranks as u64 <= 11 * total));
        assert!(each("peak_bytes").all(|bytes| bytes > 0));
        assert!(each("sent_bytes").all(|bytes| (bytes > 0) == (ranks > 1)));
    }
}

#[test]
fn verify_reads_and_writes_on_rank_0_alone_and_replay_accepts_its_traces() {
    let desk = Desk::with(LAMPORT);
    desk.write("m.ctl", LAMPORT_PROPERTIES);
    let formulas = ["A[] not cs_1", "G F cs_0 -> G F cs_1", "G (cs_0 -> X not cs_1)"];
    let args = [&["verify", "m.dve", "--json", "--cores=1"], &formulas[..]].concat();
    let gist = |run: Assert| -> Vec<[Value; 3]> {
        let keys = ["formula", "verdict", "coverage"];
        run.code(1).objects().iter().map(|object| keys.map(|key| object[key].clone())).collect()
    };
    let saving = [&args[..], &["--trace=t.json", "--html=page.html"]].concat();
    let shared = gist(run(&desk, 3, &saving));
    assert_eq!(shared, gist(desk.run(&args)));
    for (number, _) in (1..).zip(&shared).filter(|(_, [_, verdict, _])| verdict == "violated") {
        desk.run(&["replay", "m.dve", &format!("t.{number}.json")]).success();
    }
    assert!(desk.read("page.html").contains("cs_1"));
    assert_eq!(desk.path("elsewhere").read_dir().unwrap().count(), 0);
}

#[test]
fn a_property_process_from_standard_input_is_refuted_by_owcty_in_the_words_of_one_machine() {
    let (desk, args) = (Desk::with(""), ["check", "-", "--algorithm=owcty", "--cores=1"]);
    let words = |command: &mut assert_cmd::Command| {
        let text = command.write_stdin(watched(WHEEL)).assert().code(1).text();
        text.lines().filter(|line| !line.ends_with(" peak")).collect::<Vec<_>>().join("\n")
    };
    let alone = words(&mut desk.command(&args));
    assert_eq!(words(&mut launch(&desk, 2, &args)), alone.replace("1 worker", "2 ranks, 1 worker"));
}

#[test]
fn bad_input_and_what_is_not_supported_are_refused_once_and_before_any_search() {
    let desk = Desk::with(ENDLESS);
    for (args, complaint) in [
        (&["explore", "none.dve"][..], "cannot read `none.dve`"),
        (&["explore", "m.dve", "--trace=no/such/folder"], "cannot write the trace"),
        (&["explore", "m.dve", "--store=shared"], "the store `shared` is not supported"),
        (&["verify", "m.dve", "--algorithm=rpg"], "the algorithm `rpg` is not supported"),
        (
            &["explore", "m.dve", "--algorithm=symbolic"],
            "the algorithm `symbolic` is not supported",
        ),
        (&["verify", "m.dve", "A[] E<> a == 0"], "A[] E<> a == 0: nested CTL"),
    ] {
        run(&desk, 2, args).code(2).stdout("").stderr(contains(complaint).count(1));
    }
}

#[test]
fn a_rank_that_runs_out_of_memory_or_time_ends_the_job_with_no_verdict() {
    let (desk, args) = (Desk::with(ENDLESS), ["check", "m.dve", "A[] a < 256", "--json"]);
    for (bound, reason) in [("--max-memory=1M", "memory"), ("--max-time=0.5", "time")] {
        // The launcher gives the last arguments to the last rank only.
        let object = launch(&desk, 2, &args).arg(bound).assert().code(3).object();
        assert_eq!([&object["verdict"], &object["stopped"]], ["unknown", reason]);
    }
}

#[test]
fn a_rank_that_is_killed_ends_the_job_with_no_verdict() {
    let desk = Desk::with(ENDLESS);
    let args = ["check", "m.dve", "A[] a < 256", "--cores=1", "--progress", "--max-time=100"];
    let mut command = mpirun(&desk, 2, &args);
    let mut job = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(job.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with("progress: forward")));

    let children = format!("/proc/{0}/task/{0}/children", job.id());
    let children = std::fs::read_to_string(children).unwrap();
    let last = children.split_whitespace().last().unwrap();
    desk.shell(&format!("kill -KILL {last}")).success();
    let verdict = contains("holds").or(contains("violated"));
    Assert::new(job.wait_with_output().unwrap()).code(128 + libc::SIGKILL).stdout(verdict.not());
}

/// `explore` on so many ranks, whose environment `env` has changed.
fn explore_with(desk: &Desk, ranks: usize, env: &str) -> Assert {
    desk.shell(&format!("'{MPIRUN}' -n {ranks} env {env} '{PROGRAM}' explore m.dve --mpi --json"))
}

#[test]
fn a_launcher_whose_processes_mpi_does_not_join_is_refused() {
    let desk = Desk::with(COUNTER);
    for variable in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        let run = explore_with(&desk, 1, &format!("-u OMPI_COMM_WORLD_SIZE {variable}=4"));
        run.code(2).stdout("").stderr(contains(format!("{variable} says that 4 processes")));
    }
}

#[test]
fn mpirun_within_a_slurm_step_of_another_size_is_accepted() {
    let desk = Desk::with(COUNTER);
    for (ranks, env) in [
        (1, "SLURM_STEP_NUM_TASKS=4"),
        (1, "-u OMPI_COMM_WORLD_SIZE PMI_SIZE=1 SLURM_STEP_NUM_TASKS=4"),
        (2, "-u OMPI_COMM_WORLD_SIZE SLURM_STEP_NUM_TASKS=4"),
    ] {
        let object = explore_with(&desk, ranks, env).success().object();
        assert_eq!(object["ranks"].as_array().unwrap().len(), ranks);
    }
}

#[test]
fn an_unfinished_search_gives_the_frontier_of_all_ranks_and_no_depth() {
    // In a binary tree the frontier is half of the states, and one rank has a third of that.
    let step = |bit| {
        format!("s -> s {{ effect b = b * 2 % 16384 + a / 8192, a = a * 2 % 16384 + {bit}; }}")
    };
    let process = format!("process P {{ state s; init s; trans {}, {}; }}", step(0), step(1));
    let desk = Desk::with(&format!("int a, b; {process} system async;"));
    let args = ["explore", "m.dve", "--cores=1", "--interpret", "--max-time=2", "--json"];
    let run = run(&desk, 3, &args).code(3).stderr(contains("depth").not());
    let words = String::from_utf8_lossy(&run.get_output().stderr).replace(',', "");
    let frontier = words.split_once("about ").unwrap().1.split(' ').next().unwrap();
    let share = frontier.parse::<f64>().unwrap() / run.object()["states"].as_f64().unwrap();
    assert!((0.3..0.6).contains(&share), "{words}");
}
