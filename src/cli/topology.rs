//! `dvecheck topology`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use serde_json::json;

use super::exit::{self, Exit, Failure};
use super::names;
use crate::machine::topology::{Placement, Processor, Topology};

/// Show the NUMA nodes, and where each worker would be pinned
///
/// A search pins its workers only if they take every CPU, or with --pin. sweep and compare always
/// do.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dvecheck topology --cores 8")]
pub struct Args {
    /// The number of workers to place [default: the CPUs that this process may use]
    #[arg(long, value_name = "N", value_parser = names::workers)]
    cores: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let topology = Topology::detect();
    if let Some(notice) = topology.fallback_notice() {
        exit::note(notice);
    }
    let workers = topology.place(args.cores.unwrap_or(topology.cpus()));
    let show = if args.json { as_json } else { as_text };
    exit::print(&show(topology, &workers))?;
    Ok(Exit::Done)
}

fn cpus_by_node(topology: &Topology) -> BTreeMap<Option<usize>, BTreeSet<usize>> {
    let mut nodes: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for processor in topology.processors() {
        nodes.entry(processor.node).or_default().insert(processor.cpu);
    }
    nodes
}

fn physical_cores(topology: &Topology) -> usize {
    topology.processors().iter().map(|processor| processor.core).collect::<BTreeSet<_>>().len()
}

fn is_pinned_by_default(topology: &Topology, workers: &[Processor]) -> bool {
    topology.pins() && topology.pins_team(workers.len(), Placement::Auto)
}

fn as_json(topology: &Topology, workers: &[Processor]) -> String {
    let nodes = cpus_by_node(topology).into_iter();
    let nodes = nodes.map(|(node, cpus)| json!({ "node": node, "cpus": cpus }));
    let rows = workers.iter().enumerate().map(|(worker, Processor { cpu, core, node })| {
        json!({ "worker": worker, "cpu": cpu, "core": core, "node": node })
    });
    let object = json!({
        "source": topology.source(),
        "pinned": topology.pins(),
        "pinned_by_default": is_pinned_by_default(topology, workers),
        "cpus": topology.cpus(),
        "physical_cores": physical_cores(topology),
        "nodes": nodes.collect::<Vec<_>>(),
        "workers": rows.collect::<Vec<_>>(),
    });
    format!("{object}\n")
}

fn as_text(topology: &Topology, workers: &[Processor]) -> String {
    let nodes = cpus_by_node(topology);
    let mut text = format!(
        "CPUs: {}   physical cores: {}   NUMA nodes: {}   source: {}\n\n",
        topology.processors().len(),
        physical_cores(topology),
        topology.nodes().len(),
        topology.source(),
    );
    let name = |node: Option<usize>| node.map_or("none".to_owned(), |node| node.to_string());
    for (&node, cpus) in &nodes {
        let _ = writeln!(text, "node {}: CPUs {}", name(node), as_ranges(cpus));
    }
    text += "\nworker   CPU  core  node\n";
    for (worker, Processor { cpu, core, node }) in workers.iter().enumerate() {
        let _ = writeln!(text, "{worker:>6} {cpu:>5} {core:>5} {:>5}", name(*node));
    }
    if workers.len() > topology.cpus() {
        let _ = writeln!(text, "\nOnly {} of these workers can run at once.", topology.cpus());
    }
    text + "\n" + &who_pins(topology, workers)
}

fn who_pins(topology: &Topology, workers: &[Processor]) -> String {
    if !topology.pins() {
        return "Workers are not really pinned: this topology is synthetic, or the system has no \
                pinning.\n"
            .to_owned();
    }
    if is_pinned_by_default(topology, workers) {
        return "Every search pins its workers so, unless it has --no-pin.\n".to_owned();
    }
    let cause = if topology.has_quota() { "a CPU quota is in force" } else { "CPUs are to spare" };
    format!(
        "sweep, compare and a search with --pin place their workers so.\n\
         Any other search leaves them to the system, since {cause}.\n"
    )
}

/// The kernel's notation, such as `0-3,8`, which `taskset -c` takes too.
fn as_ranges(cpus: &BTreeSet<usize>) -> String {
    let cpus: Vec<usize> = cpus.iter().copied().collect();
    let ranges = cpus.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(",")
}
