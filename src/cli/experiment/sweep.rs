//! `dvecheck sweep`: the paper's speedup experiment.

use std::collections::BTreeSet;

use super::CommonFlags;
use super::execute::{ExperimentSetup, execute};
use crate::bench::peers::Peers;
use crate::bench::plan::{MethodSelection, distinct_or};
use crate::bench::record::{Experiment, Scale};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::engine::{Algorithm, StoreKind};
use crate::machine::topology::Topology;

/// Measure the speedup over a range of cores, then write the tables and plots
///
/// With neither --algorithm nor --store, it begins with the paper's figures: rg, rpg and no-graph on
/// the token ring and solitaire. It runs rg and rpg on every other formula, peel on one of each
/// family and on your own, and the other stores on two. Of the built-in curves, only the paper's
/// and two of each protocol go beyond the usable CPUs.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck sweep --cores 1..16
  dvecheck sweep --scale paper --cores 1,2,4,8 --repeat 3 --resume
  dvecheck sweep --store shared,compact --algorithm peel
  dvecheck sweep --models mine.dve --algorithm rg,peel")]
pub struct Args {
    /// The numbers of workers: 1..16 (inclusive), 1,2,4,8 or 4 [default: 1 to the usable CPUs]
    #[arg(long, value_name = "LIST", value_parser = core_counts)]
    cores: Option<BTreeSet<usize>>,

    /// The algorithms to measure [default: rg,rpg, and peel if --store has compact]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = names::algorithm())]
    algorithm: Vec<Algorithm>,

    /// The stores to measure each algorithm with, where it runs on them
    ///
    /// By default auto, rpg, peel, no-graph and owcty have the compact store, and the others the shared
    /// one. rg, map and ndfs do not run on the compact store. symbolic has none, and auto is always
    /// explicit here.
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = names::store())]
    store: Vec<StoreKind>,

    /// The size of the families' instances
    #[arg(long, default_value = "quick", value_parser = names::one_of(Scale::ALL, Scale::name))]
    scale: Scale,

    #[command(flatten)]
    common: CommonFlags,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    check_pairs(&args.algorithm, &args.store)?;
    let cores = args.cores.unwrap_or_else(|| (1..=Topology::detect().cpus()).collect());
    let setup = ExperimentSetup {
        experiment: Experiment::Sweep,
        scale: args.scale,
        selection: MethodSelection::sweep(&args.algorithm, &args.store),
        cores: cores.into_iter().collect(),
        peers: Peers::default(),
    };
    execute(setup, &args.common)
}

/// Names the pairs that were asked for and cannot run. It is an error if no other is left.
fn check_pairs(algorithms: &[Algorithm], stores: &[StoreKind]) -> Result<(), Failure> {
    let (algorithms, stores) = (distinct_or(algorithms, &[]), distinct_or(stores, &[]));
    let is_any_left = stores.iter().any(|&store| algorithms.iter().any(|a| a.runs_on(store)));
    for store in stores {
        let names = |among: &[Algorithm], runs: bool| {
            let chosen = among.iter().filter(|algorithm| algorithm.runs_on(store) == runs);
            chosen.map(|algorithm| algorithm.name()).collect::<Vec<_>>().join(", ")
        };
        let unsupported = names(&algorithms, false);
        if unsupported.is_empty() {
            continue;
        }
        if !is_any_left {
            return Err(Failure::bad_input(format!(
                "{unsupported} cannot run on the {store} store: leave out --store, or choose \
                 --algorithm from {}",
                names(&Algorithm::ALL, true)
            )));
        }
        exit::warn(format!(
            "{unsupported} cannot run on the {store} store, so only the other pairs are measured"
        ));
    }
    Ok(())
}

fn core_counts(text: &str) -> Result<BTreeSet<usize>, String> {
    let mut counts = BTreeSet::new();
    for item in text.split(',') {
        let (first, last) = item.split_once("..").unwrap_or((item, item));
        let range = names::workers(first)
            .and_then(|first| Ok(first..=names::workers(last.strip_prefix('=').unwrap_or(last))?));
        let range = range.map_err(|error| format!("{error}, as in 4, 1..16 or 1,2,4,8"))?;
        if range.is_empty() {
            return Err(format!("the range {item} is empty: write the smaller number first"));
        }
        counts.extend(range);
    }
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn core_counts_are_inclusive_ranges_and_numbers() {
        assert_eq!(core_counts("4"), Ok([4].into()));
        assert_eq!(core_counts("8,1..3,2"), Ok([1, 2, 3, 8].into()));
        for bad in ["", "0..2", "4..2", "1..", "two", "1,,2", "1..99999"] {
            assert!(core_counts(bad).is_err(), "{bad}");
        }
    }
}
