//! DiVinE 2.5.2, whose report is lines of `Key: value`.

use super::{Driver, Invocation, PeerResult, TableRule, TableSize};
use crate::bench::child::{ProcessOutput, RunError};
use crate::bench::host::value_of;
use crate::bench::plan::{Method, Run};
use crate::bench::record::{Status, Verdict};
use crate::checker::Count;

pub struct Divine;

impl Driver for Divine {
    fn table_rule(&self) -> TableRule {
        TableRule::Growing
    }

    fn invocation<'a>(&self, run: &Run<'a>) -> Result<Invocation<'a>, String> {
        let peer_input = &run.formula().peer_input;
        // `-n` leaves the counterexample out, and `-r` asks for the report.
        let arguments = [run.method.algorithm(), "-n", "-r"];
        let reduces = run.mode.por && !peer_input.has_next;
        Ok(Invocation {
            model: peer_input.model()?,
            arguments: arguments.map(str::to_owned).into(),
            // With more, its table cannot grow.
            workers: if run.method == Method::DivineNestedDfs { 1 } else { run.cores },
            // It cannot reduce a compiled model.
            is_interpreted: reduces,
            reduces,
            allows_compact_table: false,
        })
    }

    fn options(&self, workers: usize, table: TableSize, reduces: bool) -> Vec<String> {
        let mut options =
            vec!["-w".to_owned(), workers.to_string(), "-i".to_owned(), table.log2.to_string()];
        options.extend(reduces.then(|| "--por".to_owned()));
        options
    }

    fn read(&self, ended: &ProcessOutput) -> Result<PeerResult, RunError> {
        if ended.stderr.contains("std::bad_alloc") {
            return Err(RunError::Row(Status::OutOfMemory, "an allocation failed".to_owned()));
        }
        // It writes a report even when a signal ends it.
        let value = |key| value_of(&ended.stdout, key);
        let count = |key| Count::parse(value(key)?);
        let holds = match value("LTL-Property-Holds") {
            Some("Yes") => Some(true),
            Some("No") => Some(false),
            _ if value("Algorithm") == Some("Metrics") => {
                count("Deadlock-Count").map(|n| n == 0.into())
            }
            _ => None,
        };
        let verdict = match (ended.status.success(), value("Finished"), holds) {
            (true, Some("Yes"), Some(holds)) => Verdict::from(holds),
            _ => return Err(RunError::failed(ended.describe())),
        };
        let (states, transitions) = (count("States-Visited"), count("Transition-Count"));
        Ok(PeerResult::Answer { verdict, states, transitions })
    }
}
