//! `dvecheck compare`: the paper's table against DiVinE, with LTSmin beside it.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;

use super::CommonFlags;
use super::execute::{ExperimentSetup, execute};
use crate::bench::peers::{NO_FAIRNESS, PeerOptions, Peers};
use crate::bench::plan::{Method, MethodSelection, Program};
use crate::bench::record::{Experiment, Scale};
use crate::cli::exit::{self, Exit, Failure};
use crate::cli::names;
use crate::engine::Algorithm;
use crate::machine::topology::Topology;

/// Measure time and memory beside DiVinE and LTSmin, then write the tables and plots
///
/// It runs our rg, rpg and auto, DiVinE's owcty, map and nested-dfs, and LTSmin's cndfs and ufscc,
/// with its dfsfifo, bfs and symbolic checker where they apply. An explicit search of a peer is run
/// with a roomy table and with a lean one. Without DiVinE, our own owcty and map stand in, labelled
/// as ours. Our auto may use both its engines.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvecheck compare --scale quick
  dvecheck compare --models beem --max-time 30s
  dvecheck compare --models large --algorithm symbolic,ltsmin-symbolic
  dvecheck compare --cores 16 --divine divine-2.5.2/bin/divine --ltsmin ltsmin/bin/dve2lts-mc")]
pub struct Args {
    /// The number of workers of every tool [default: the usable CPUs]
    #[arg(long, value_name = "N", value_parser = names::workers)]
    cores: Option<usize>,

    /// Measure only these algorithms, each where it applies
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = algorithm_names())]
    algorithm: Vec<String>,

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

    /// LTSmin's symbolic checker [default: `dve2lts-sym` beside `dve2lts-mc`, or on PATH]
    #[arg(long, value_name = "PATH", help_heading = "Peers")]
    ltsmin_symbolic: Option<PathBuf>,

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
        ltsmin_symbolic: args.ltsmin_symbolic,
        ltsmin_compiler: args.ltsmin_compiler,
        table_log2: args.peer_table,
    });
    let is_named = |name: &str| args.algorithm.iter().any(|named| named == name);
    let mut ours: Vec<_> = Algorithm::ALL.into_iter().filter(|it| is_named(it.name())).collect();
    let mut theirs = Method::PEERS.to_vec();
    let is_fair = args.common.fair.is_some();
    let has_stand_ins =
        args.algorithm.is_empty() && !is_fair && peers.missing(Program::Divine).is_some();
    if args.algorithm.is_empty() {
        ours = vec![Algorithm::Rg, Algorithm::Rpg, Algorithm::Auto];
        ours.extend([Algorithm::Owcty, Algorithm::Map].into_iter().filter(|_| has_stand_ins));
    } else {
        theirs.retain(|&method| is_named(&peer_name(method)));
    }
    if is_fair {
        exit::note(format!("{NO_FAIRNESS}, so only our own algorithms run"));
    } else {
        tell_of_missing(&peers, &theirs, has_stand_ins);
    }
    let setup = ExperimentSetup {
        experiment: Experiment::Compare,
        scale: args.scale,
        selection: MethodSelection::Comparison { ours, peers: theirs },
        cores: vec![args.cores.unwrap_or_else(|| Topology::detect().cpus())],
        peers,
    };
    execute(setup, &args.common)
}

/// As in `divine-owcty`.
fn peer_name(method: Method) -> String {
    format!("{}-{}", method.tool(), method.algorithm())
}

fn algorithm_names() -> PossibleValuesParser {
    // Clap keeps them for as long as the program runs.
    let peers = Method::PEERS.map(|method| &*peer_name(method).leak());
    PossibleValuesParser::new(Algorithm::ALL.map(Algorithm::name).into_iter().chain(peers))
}

fn tell_of_missing(peers: &Peers, wanted: &[Method], has_stand_ins: bool) {
    let missing = |program| {
        peers.missing(program).filter(|_| wanted.iter().any(|method| method.program() == program))
    };
    if let Some(why) = missing(Program::Divine) {
        let stand_ins =
            if has_stand_ins { " Our own owcty and map stand in, labelled as ours." } else { "" };
        exit::warn(format!(
            "{why}.{stand_ins} To measure the real one, install DiVinE 2.5.2, and put its `divine` \
             on PATH or name it with --divine"
        ));
    }
    if let Some(why) = missing(Program::Ltsmin) {
        exit::warn(format!(
            "{why}. To measure LTSmin 3, put `dve2lts-mc` on PATH with its own `divine` beside \
             it, or name them with --ltsmin and --ltsmin-compiler"
        ));
    } else if let Some(why) = missing(Program::LtsminSymbolic) {
        exit::note(format!("{why}. To measure it, name it with --ltsmin-symbolic"));
    }
}
