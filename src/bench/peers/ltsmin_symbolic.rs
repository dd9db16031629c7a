//! LTSmin 3's symbolic checker. It finds the reachable states, and so decides no liveness.

use super::{Driver, Invocation, PeerResult, TableRule, TableSize};
use crate::bench::child::{ProcessOutput, RunError};
use crate::bench::plan::Run;
use crate::bench::record::{Status, Verdict};
use crate::bench::subject::LtsminFormula;
use crate::checker::Count;

/// The best of those that were tried.
const SETTING: [&str; 4] = ["--vset=lddmc", "--saturation=sat", "-rgs", SHORT_QUEUE];

/// Without it, Lace takes seconds to clear gigabytes, even before `--version`.
const SHORT_QUEUE: &str = "--lace-dqsize=1000000";

/// The sizes of Sylvan's table of nodes and of its cache, as powers of two. Both double up to the
/// largest, which are its defaults.
const FIRST_TABLE: u32 = 18;
const LARGEST_TABLE: u32 = 28;
const LARGEST_CACHE: u32 = 27;

/// `dve2lts-sym`.
pub struct LtsminSymbolic;

impl Driver for LtsminSymbolic {
    fn table_rule(&self) -> TableRule {
        TableRule::StartsAt(TableSize::of(FIRST_TABLE))
    }

    fn version_flags(&self) -> &'static [&'static str] {
        &["--version", SHORT_QUEUE]
    }

    fn invocation<'a>(&self, run: &Run<'a>) -> Result<Invocation<'a>, String> {
        let peer_input = &run.formula().peer_input;
        let (model, mut arguments) = match &peer_input.for_ltsmin {
            Some((system, LtsminFormula::Invariant(predicate))) => {
                (system.as_path(), vec![format!("--invariant={predicate}")])
            }
            // `-n` has it go on after a deadlock.
            _ => (peer_input.model()?, vec!["-d".to_owned(), "-n".to_owned()]),
        };
        // Otherwise it rounds a large count.
        arguments.push("--precise".to_owned());
        Ok(Invocation {
            model,
            arguments,
            workers: run.cores,
            is_interpreted: false,
            reduces: false,
            allows_compact_table: false,
        })
    }

    fn options(&self, workers: usize, TableSize { log2, .. }: TableSize, _: bool) -> Vec<String> {
        let sizes = [log2, log2.max(LARGEST_TABLE), log2.min(LARGEST_CACHE), LARGEST_CACHE];
        let sizes = sizes.map(|size| size.to_string()).join(",");
        let own = [format!("--lace-workers={workers}"), format!("--sylvan-sizes={sizes}")];
        SETTING.map(str::to_owned).into_iter().chain(own).collect()
    }

    fn read(&self, ended: &ProcessOutput) -> Result<PeerResult, RunError> {
        let log = format!("{}\n{}", ended.stdout, ended.stderr);
        let says = |phrase| log.contains(phrase);
        if says("Unique table full") || says("Unable to allocate") || says("out of memory") {
            let why = "its table of nodes is full, or an allocation failed";
            return Err(RunError::Row(Status::OutOfMemory, why.to_owned()));
        }
        let verdict = match ended.status.code() {
            Some(1) if says("Invariant violation (") => Verdict::Violated,
            Some(0) if says("state space has") => Verdict::from(!says("deadlock found")),
            _ => return Err(RunError::failed(ended.describe())),
        };
        let count = log.rsplit_once("state space has precisely ");
        let states = count.and_then(|(_, rest)| Count::parse(rest.split(' ').next()?));
        Ok(PeerResult::Answer { verdict, states, transitions: None })
    }
}
