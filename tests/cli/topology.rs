//! `topology`, and the pinning that it describes.

use predicates::str::contains;

use crate::support::*;

#[cfg(hwloc)]
fn placement(machine: &str, workers: &str, key: &str) -> Vec<u64> {
    let desk = Desk::with("");
    let mut command = desk.command(&["topology", "--json", "--cores", workers]);
    let object = command.env("HWLOC_SYNTHETIC", machine).assert().code(0).object();
    assert_eq!(object["pinned"], false);
    let workers = object["workers"].as_array().unwrap();
    workers.iter().map(|worker| worker[key].as_u64().unwrap()).collect()
}

#[cfg(hwloc)]
#[test]
fn the_papers_machine_gets_two_workers_on_each_of_its_eight_nodes() {
    let machine = "pack:8 numa:1 core:2 pu:1";
    assert_eq!(placement(machine, "16", "cpu"), Vec::from_iter(0..16));
    assert_eq!(placement(machine, "16", "node"), Vec::from_iter((0..16).map(|cpu| cpu / 2)));
}

#[cfg(hwloc)]
#[test]
fn hyperthreads_are_used_only_once_every_core_has_a_worker() {
    assert_eq!(placement("pack:2 numa:1 core:2 pu:2", "9", "cpu"), [0, 2, 4, 6, 1, 3, 5, 7, 0]);
}

#[test]
fn a_build_without_hwloc_names_the_package_once() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property E<> x == 1\n#property E<> x == 2\n");
    for args in [&["topology"][..], &["check", "m.dve"]] {
        desk.run(args)
            .code(0)
            .stderr(contains("libhwloc-dev").count(usize::from(cfg!(not(hwloc)))));
    }
}

#[cfg(target_os = "linux")]
mod pinning {
    use std::collections::BTreeSet;
    use std::{fs, process, thread};

    use super::*;
    use crate::stops::Running;

    fn cpus(topology: &serde_json::Value) -> BTreeSet<String> {
        let workers = topology["workers"].as_array().unwrap();
        workers.iter().map(|worker| worker["cpu"].to_string()).collect()
    }

    /// The affinity masks of the workers of a search, once each is a single CPU.
    fn masks_of_workers(
        mut command: process::Command,
        desk: &Desk,
        workers: usize,
    ) -> BTreeSet<String> {
        command.args(["explore", "--max-time=60s", &format!("--cores={workers}")]);
        let mut running = Running::start(command.arg(desk.path("m.dve")));
        loop {
            let threads = fs::read_dir(format!("/proc/{}/task", running.id())).unwrap();
            let masks: Vec<String> = threads
                .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("status")).ok())
                .filter(|status| status.starts_with("Name:\tworker"))
                .filter_map(|status| {
                    Some(status.split_once("Cpus_allowed_list:\t")?.1.lines().next()?.to_owned())
                })
                .filter(|mask| mask.parse::<usize>().is_ok())
                .collect();
            if masks.len() == workers {
                return masks.into_iter().collect();
            }
            thread::sleep(running.pause());
        }
    }

    #[test]
    fn each_worker_runs_where_the_command_says() {
        let desk = Desk::with(ENDLESS);
        let expected = cpus(&desk.run(&["topology", "--json", "--cores=3"]).object());
        assert_eq!(masks_of_workers(process::Command::new(PROGRAM), &desk, 3), expected);
    }

    #[test]
    fn no_worker_leaves_the_mask_that_taskset_gave() {
        let desk = Desk::with(ENDLESS);
        let last = cpus(&desk.run(&["topology", "--json"]).object()).pop_last().unwrap();
        let masked = desk.shell(&format!("taskset -c {last} dvecheck topology --json")).object();
        assert_eq!((&masked["cpus"], cpus(&masked)), (&1.into(), BTreeSet::from([last.clone()])));

        let mut taskset = process::Command::new("taskset");
        taskset.args(["-c", &last, PROGRAM]);
        assert_eq!(masks_of_workers(taskset, &desk, 2), BTreeSet::from([last]));
    }
}
