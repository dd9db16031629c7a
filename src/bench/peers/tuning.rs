//! Finds the settings that serve a peer best on one formula, by running it with each.
//!
//! No one table is best for both time and memory. One with room for the whole model never has to
//! grow, but dwarfs a search that stops at an early counterexample. And workers that mostly wait
//! for each other can be slower than one.

use std::path::Path;
use std::process::Command;

use super::{Attempt, Driver, Invocation, Job, PeerResult, TableRule, TableSize};
use crate::bench::child::{Bounds, RunError};
use crate::bench::plan::Method;
use crate::bench::record::{self, PeerSetting, Record, Status, Verdict};
use crate::bench::subject::Task;
use crate::machine::monitor::{Limits, Monitor};

/// How often a table that fills is made larger before the run counts as failed.
const MAX_GROWTHS: usize = 12;

/// Workers that keep fewer CPUs busy than this may be worse than one.
const LEAST_BUSY_CPUS: f64 = 1.5;

/// A run whose model is ready in `folder`, as the file `input`.
pub(super) struct Tuner<'a> {
    pub driver: &'a dyn Driver,
    pub program: &'a Path,
    pub job: &'a Job<'a>,
    pub invocation: Invocation<'a>,
    pub folder: &'a Path,
    pub input: &'a str,
    pub blank: &'a Record,
}

impl Tuner<'_> {
    pub fn exactly(&self, table: TableSize) -> Attempt {
        self.attempt(None, self.invocation.workers, table).0
    }

    /// Only an attempt with enough room is recorded. `roomy` is left at the size that had it.
    pub fn roomy_and_lean(&self, roomy: &mut TableSize) -> Vec<Attempt> {
        let mut growths = 0;
        loop {
            let (first, larger) =
                self.attempt(Some(PeerSetting::Roomy), self.invocation.workers, *roomy);
            // Our own search may have stopped early, and said little of the model's size.
            match larger.or_else(|| roomy.outgrown_by(first.0.size()?)) {
                Some(larger) if growths < MAX_GROWTHS => *roomy = larger,
                _ => {
                    let second = self.lean(*roomy, &first);
                    return [first].into_iter().chain(second).collect();
                }
            }
            growths += 1;
        }
    }

    /// The run again with a table fitted to what the peer itself stored, and with the workers that
    /// it needs, if either is less.
    fn lean(&self, roomy: TableSize, (row, result): &Attempt) -> Option<Attempt> {
        let workers = if self.is_better_alone(row) { 1 } else { self.invocation.workers };
        let has_fewer_workers = workers < self.invocation.workers;
        // A table that grows by itself is also one that takes time to set up.
        let may_be_its_fault = |status: &Status| match status {
            Status::OutOfMemory => true,
            Status::OutOfTime => self.driver.table_rule() == TableRule::Growing,
            _ => false,
        };
        let fitted = |states| roomy.fitted(states, workers, self.invocation.allows_compact_table);
        let mut table = match result {
            Ok(()) => fitted(row.size()?),
            Err(RunError::Row(status, _)) if may_be_its_fault(status) => {
                let needs_less_memory = *status == Status::OutOfMemory && has_fewer_workers;
                // Otherwise only fewer workers can help, and growing a table would slow them.
                if needs_less_memory || roomy.may_explain(row.peak_bytes?) {
                    fitted(0)
                } else {
                    roomy
                }
            }
            Err(_) => return None,
        };
        while table.is_smaller_than(roomy) || (table == roomy && has_fewer_workers) {
            match self.attempt(Some(PeerSetting::Lean), workers, table) {
                (_, Some(larger)) => table = larger,
                (attempt, None) => return Some(attempt),
            }
        }
        None
    }

    /// Not after a counterexample, where a second worker may have been the lucky one.
    fn is_better_alone(&self, row: &Record) -> bool {
        let formula = self.job.run.formula();
        let has_found_a_path = formula.task != Task::Exploration
            && row.verdict == Some(formula.peer_input.translate(Verdict::Violated));
        let times = row.cpu_seconds.zip(row.seconds);
        let has_waited = times.is_some_and(|(cpu, wall)| cpu < LEAST_BUSY_CPUS * wall);
        // It can be slower on two workers though both are busy.
        let is_map = self.job.run.method == Method::DivineMap;
        !has_found_a_path && (has_waited || is_map)
    }

    /// One process, and the table to try next if this one was full.
    fn attempt(
        &self,
        setting: Option<PeerSetting>,
        workers: usize,
        table: TableSize,
    ) -> (Attempt, Option<TableSize>) {
        let options = self.driver.options(workers, table, self.invocation.reduces);
        let mut row = Record {
            time: record::now(),
            peer_table_log2: Some(table.log2),
            peer_setting: setting,
            peer_options: Some(options.join(" ")),
            ..self.blank.clone()
        };
        let mut larger = None;
        let result = self.search(&options, &mut row).and_then(|result| match result {
            PeerResult::Answer { verdict, states, transitions } => {
                let verdict = self.job.run.formula().peer_input.translate(verdict);
                (row.verdict, row.states, row.transitions) = (Some(verdict), states, transitions);
                Ok(())
            }
            PeerResult::TableFull { of_leaves } => {
                larger = Some(table.grown(of_leaves));
                Err(RunError::failed(format!("table full at 2^{} entries", table.log2)))
            }
        });
        ((row, result), larger)
    }

    fn search(&self, options: &[String], row: &mut Record) -> Result<PeerResult, RunError> {
        let Self { driver, program, job, invocation, folder, input, .. } = self;
        let mut command = Command::new(program);
        command.args(&invocation.arguments).args(options).arg(input).current_dir(folder);
        let ended = job.runner.run(&mut command, within_machine(job.bounds))?;
        ended.cost.copy_to(row);
        ended.cut_short.clone().map_or(Ok(()), Err)?;
        driver.read(&ended)
    }
}

/// By default a peer gets the bound on memory that our checker sets itself.
fn within_machine(bounds: Bounds) -> Bounds {
    let allowed = || Monitor::start(Limits::default()).memory_bound().map(|(bytes, _)| bytes);
    Bounds { memory: bounds.memory.or_else(allowed), ..bounds }
}
