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
fn a_build_without_hwloc_names_the_package_in_topology_and_once_in_a_search_on_several_nodes() {
    let desk = Desk::with(COUNTER);
    desk.write("m.ctl", "#property E<> x == 1\n#property E<> x == 2\n");
    let machine = desk.run(&["topology", "--json"]).object();
    let nodes = machine["nodes"].as_array().unwrap().iter().filter(|it| it["node"].is_u64());
    for (args, matters) in [(&["topology"][..], true), (&["check", "m.dve"], nodes.count() > 1)] {
        let notes = usize::from(matters && cfg!(not(hwloc)));
        desk.run(args).code(0).stderr(contains("libhwloc-dev").count(notes));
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

    fn mask_in(status: &str) -> String {
        status.split_once("Cpus_allowed_list:\t").unwrap().1.lines().next().unwrap().to_owned()
    }

    /// The affinity masks of the workers of a process, if it has that many.
    fn masks_of(pid: &str, workers: usize) -> Option<BTreeSet<String>> {
        let threads = fs::read_dir(format!("/proc/{pid}/task")).ok()?;
        // A worker pins itself first of all, so one that has used a tick of time has done so.
        let has_worked = |stat: String| {
            let ticks = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
            ticks.map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>() > 0
        };
        let masks: Vec<String> = threads
            .filter_map(|thread| Some(thread.ok()?.path()))
            .filter(|thread| fs::read_to_string(thread.join("stat")).is_ok_and(has_worked))
            .filter_map(|thread| fs::read_to_string(thread.join("status")).ok())
            .filter(|status| status.starts_with("Name:\tworker"))
            .map(|status| mask_in(&status))
            .collect();
        (masks.len() == workers).then(|| masks.into_iter().collect())
    }

    /// The masks of the workers of a command line, or of its children.
    fn masks_of_workers(desk: &Desk, line: &str, workers: usize) -> BTreeSet<String> {
        let line = format!("exec {line} --max-time=60s --cores={workers} {EXPLICIT}");
        let mut shell = process::Command::new("sh");
        shell.args(["-c", &line, PROGRAM]).current_dir(desk.path("")).env("TMPDIR", desk.path(""));
        let mut running = Running::start(&mut shell);
        let pid = running.id().to_string();
        loop {
            let children = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children"));
            let family = format!("{pid} {}", children.unwrap_or_default());
            if let Some(masks) = family.split_whitespace().find_map(|pid| masks_of(pid, workers)) {
                return masks;
            }
            thread::sleep(running.pause());
        }
    }

    fn unpinned() -> BTreeSet<String> {
        [mask_in(&fs::read_to_string("/proc/self/status").unwrap())].into()
    }

    fn topology(desk: &Desk, workers: usize) -> serde_json::Value {
        desk.run(&["topology", "--json", &format!("--cores={workers}")]).object()
    }

    #[test]
    fn each_worker_runs_where_the_command_says() {
        let desk = Desk::with(ENDLESS);
        for workers in [1, 3] {
            let topology = topology(&desk, workers);
            let masks =
                |flag| masks_of_workers(&desk, &format!("\"$0\" explore m.dve {flag}"), workers);
            let is_pinned = topology["pinned_by_default"].as_bool().unwrap();
            assert_eq!(masks(""), if is_pinned { cpus(&topology) } else { unpinned() });
            assert_eq!(masks("--pin"), cpus(&topology));
            assert_eq!(masks("--no-pin"), unpinned());
        }
    }

    #[test]
    fn a_lone_worker_may_use_any_cpu_except_in_an_experiment() {
        let desk = Desk::with(ENDLESS);
        desk.write("m.ctl", "#property A[] a < 256\n");
        assert_eq!(masks_of_workers(&desk, "\"$0\" check m.dve", 1), unpinned());
        let masks = masks_of_workers(&desk, "\"$0\" sweep --models m.dve --algorithm=auto", 1);
        assert_eq!(masks, cpus(&topology(&desk, 1)));
    }

    #[test]
    fn no_worker_leaves_the_mask_that_taskset_gave() {
        let desk = Desk::with(ENDLESS);
        let last = cpus(&desk.run(&["topology", "--json"]).object()).pop_last().unwrap();
        let masked = desk.shell(&format!("taskset -c {last} dvecheck topology --json")).object();
        assert_eq!((&masked["cpus"], cpus(&masked)), (&1.into(), BTreeSet::from([last.clone()])));
        assert_eq!(masked["pinned_by_default"], true);

        let line = format!("taskset -c {last} \"$0\" explore m.dve");
        assert_eq!(masks_of_workers(&desk, &line, 2), BTreeSet::from([last]));
    }
}
