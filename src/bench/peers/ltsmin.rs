//! LTSmin 3's multi-core checker, whose report is its log.
//!
//! A property process serves only CNDFS and UFSCC, and without reduction. For all else LTSmin must be given
//! the system alone, and the formula in its own words.

use super::{Driver, Invocation, PeerResult, TableRule, TableSize};
use crate::bench::child::{ProcessOutput, RunError};
use crate::bench::plan::{Method, Run};
use crate::bench::record::{Status, Verdict};
use crate::bench::subject::{LtsminFormula, Task};
use crate::checker::Count;

/// `dve2lts-mc`.
pub struct Ltsmin;

impl Driver for Ltsmin {
    fn table_rule(&self) -> TableRule {
        TableRule::Fixed
    }

    fn invocation<'a>(&self, run: &Run<'a>) -> Result<Invocation<'a>, String> {
        let (formula, strategy) = (run.formula(), run.method.algorithm());
        let (peer_input, may_reduce) =
            (&formula.peer_input, run.mode.por && !formula.peer_input.has_next);
        let (model, question, reduces) = match (run.method, &peer_input.for_ltsmin) {
            // `-n` has it count the deadlocks, and not stop at the first.
            _ if formula.task == Task::Exploration => {
                (peer_input.model()?, vec!["-d".to_owned(), "-n".to_owned()], may_reduce)
            }
            (Method::LtsminBfs, Some((system, LtsminFormula::Invariant(predicate)))) => {
                (system.as_path(), vec![format!("--invariant={predicate}")], may_reduce)
            }
            (method, Some((system, translation)))
                if may_reduce || method == Method::LtsminDfsFifo =>
            {
                (system.as_path(), vec![format!("--ltl={}", translation.ltl())], may_reduce)
            }
            _ => (peer_input.model()?, Vec::new(), false),
        };
        let mut arguments = vec![format!("--strategy={strategy}")];
        arguments.extend(question);
        // The Cleary table gives a state no number, and every search for cycles needs one.
        let allows_compact_table = run.method == Method::LtsminBfs;
        Ok(Invocation {
            model,
            arguments,
            workers: run.cores,
            is_interpreted: false,
            reduces,
            allows_compact_table,
        })
    }

    fn options(&self, workers: usize, table: TableSize, reduces: bool) -> Vec<String> {
        let mut options = vec![
            format!("--threads={workers}"),
            format!("-s{}", table.log2),
            format!("--ratio={}", table.ratio),
        ];
        options.extend(table.is_compact.then(|| "--state=cleary-tree".to_owned()));
        options.extend(reduces.then(|| "--por=heur".to_owned()));
        options
    }

    fn read(&self, ended: &ProcessOutput) -> Result<PeerResult, RunError> {
        let log = format!("{}\n{}", ended.stdout, ended.stderr);
        // This comes first, since a run whose table is full still closes with a summary.
        if log.contains("table full") || log.contains("Cleary table overflow") {
            // It would cap a larger one too.
            if let Some(cap) =
                log.find("Reducing table size").and_then(|at| log[at..].lines().next())
            {
                return Err(RunError::failed(format!(
                    "it filled a table that it had capped: {cap}"
                )));
            }
            return Ok(PeerResult::TableFull { of_leaves: log.contains("leafs table full") });
        }
        if log.contains("out of memory") {
            return Err(RunError::Row(Status::OutOfMemory, "an allocation failed".to_owned()));
        }
        // A build without assertions goes on all the same, and takes any cycle for a violation.
        if log.contains("no special progress label") || log.contains("progress label -1") {
            let why = "LTSmin's own automaton for the formula is not weak";
            return Err(RunError::Row(Status::Skipped, why.to_owned()));
        }
        let number = |after: &str, skip: usize| {
            Count::parse(log.rsplit_once(after)?.1.split_whitespace().nth(skip)?)
        };
        let has_any = |phrases: &[&str]| phrases.iter().any(|phrase| log.contains(phrase));
        let verdict = match (ended.status.code(), number("Deadlocks:", 0)) {
            (Some(0 | 1), Some(deadlocks)) => Verdict::from(deadlocks == 0.into()),
            // One thread may announce an empty product just as another finds a cycle.
            (Some(0 | 1), _) if has_any(&["cycle FOUND", "Invariant violation ("]) => {
                Verdict::Violated
            }
            (Some(0), _) if has_any(&["Empty product", "The property is TRUE"]) => Verdict::Holds,
            // These two find nothing in silence.
            (Some(0), _)
                if has_any(&["Running bfs", "Running dfsfifo"]) && has_any(&["Explored"]) =>
            {
                Verdict::Holds
            }
            _ => return Err(RunError::failed(ended.describe())),
        };
        // `Explored 60740 states 225516 transitions` counts a state once for each thread that
        // visited it, and `State space has 56377 states` once in all.
        let states = number("State space has", 0).or(number("Explored", 0));
        Ok(PeerResult::Answer { verdict, states, transitions: number("Explored", 2) })
    }
}
