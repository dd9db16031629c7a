//! `dvecheck compare`: the paper's table against DiVinE, with LTSmin beside it.

use std::path::PathBuf;

use super::CommonFlags;
use super::execute::{ExperimentSetup, execute};
use crate::bench::peers::{NO_FAIRNESS, PeerOptions, Peers};
use crate::bench::plan::MethodSelection;
use crate::bench::record::{Experiment, Scale, Tool};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::machine::topology::Topology;

/// Measure time and memory beside DiVinE and LTSmin, then write the tables and plots
///
/// It runs our rg, rpg and auto, DiVinE's owcty, map and nested-dfs, and LTSmin's cndfs and ufscc,
/// with its dfsfifo and bfs where they apply. Each peer is run with a roomy table and with a lean
/// one. Without DiVinE, our own owcty and map stand in, labelled as ours.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck compare --scale quick
  dvecheck compare --models beem --max-time 30s
  dvecheck compare --cores 16 --divine divine-2.5.2/bin/divine --ltsmin ltsmin/bin/dve2lts-mc")]
pub struct Args {
    /// The number of workers of every tool [default: the usable CPUs]
    #[arg(long, value_name = "N", value_parser = names::workers)]
    cores: Option<usize>,

    /// The size of the families' instances
    #[arg(long, default_value = "paper", value_parser = names::one_of(Scale::ALL, Scale::name))]
    scale: Scale,

    #[command(flatten)]
    common: CommonFlags,

    /// DiVinE 2.5.2's program [default: `divine` on PATH]
    #[arg(long, value_name = "PATH", help_heading = "Peers")]
    divine: Option<PathBuf>,

    /// LTSmin's program [default: `dve2lts-mc` on PATH]
    #[arg(long, value_name = "PATH", help_heading = "Peers")]
    ltsmin: Option<PathBuf>,

    /// LTSmin's fork of DiVinE, which compiles its models [default: `divine` beside `dve2lts-mc`]
    #[arg(long, value_name = "PATH", help_heading = "Peers")]
    ltsmin_compiler: Option<PathBuf>,

    /// Give the peers tables of 2^N entries [default: a roomy one, then a lean one]
    #[arg(long, value_name = "N", help_heading = "Peers")]
    #[arg(value_parser = clap::value_parser!(u32).range(10..=40))]
    peer_table: Option<u32>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let peers = Peers::find(PeerOptions {
        divine: args.divine,
        ltsmin: args.ltsmin,
        ltsmin_compiler: args.ltsmin_compiler,
        table_log2: args.peer_table,
    });
    let is_fair = args.common.fair.is_some();
    if is_fair {
        exit::note(format!("{NO_FAIRNESS}, so only our own algorithms run"));
    } else {
        warn_of_missing(&peers);
    }
    let setup = ExperimentSetup {
        experiment: Experiment::Compare,
        scale: args.scale,
        selection: MethodSelection::compare(!is_fair && peers.missing(Tool::Divine).is_some()),
        cores: vec![args.cores.unwrap_or_else(|| Topology::detect().cpus())],
        peers,
    };
    execute(setup, &args.common)
}

fn warn_of_missing(peers: &Peers) {
    if let Some(why) = peers.missing(Tool::Divine) {
        exit::warn(format!(
            "{why}. Our own owcty and map stand in, labelled as ours. To measure the real one, \
             install DiVinE 2.5.2, and put its `divine` on PATH or name it with --divine"
        ));
    }
    if let Some(why) = peers.missing(Tool::Ltsmin) {
        exit::warn(format!(
            "{why}. To measure LTSmin 3, put `dve2lts-mc` on PATH with its own `divine` beside \
             it, or name them with --ltsmin and --ltsmin-compiler"
        ));
    }
}
