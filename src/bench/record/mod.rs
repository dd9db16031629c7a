//! The results file: CSV with one [`Record`] for each run, the same for every experiment.
//!
//! Users keep these files, so every release must read them. Columns are found by name and
//! unknown ones are ignored: a new column is an `Option` or a `Vec`, and leaves [`FORMAT`] alone
//! unless a reader that ignores it would mix rows up.

#![forbid(unsafe_code)]

mod cell;
mod merge;
mod mode;
mod read;
mod write;

use std::time::SystemTime;

use cell::Cell;
pub use merge::{Merged, merge, read_folder};
pub use mode::Mode;
pub use read::{ReadError, files_in, read_file};
pub use write::Appender;

use super::words::words;
use crate::checker::Count;
use crate::engine::StoreKind;
use crate::space::Fairness;

/// The latest version of the format. A row has the earliest whose readers will not misread it.
pub const FORMAT: u32 = 2;

/// The `formula` of a model that asks nothing, and is explored to its last state.
pub const EXPLORATION: &str = "whole state space; no deadlock";

/// Declares [`Record`] with one column for each field, under the field's name.
macro_rules! record {
    ($($(#[$doc:meta])* $column:ident: $type:ty,)*) => {
        /// One run of one tool on one formula. An empty cell is `None`, or an empty list.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Record {
            $($(#[$doc])* pub $column: $type,)*
        }

        impl Record {
            /// The columns that follow `format`, in the order in which they are written.
            pub const COLUMNS: &[&str] = &[$(stringify!($column)),*];

            fn cells(&self) -> Vec<String> {
                vec![$(self.$column.write()),*]
            }

            fn from_row(row: &read::Row) -> Result<Self, String> {
                Ok(Self { $($column: row.get(stringify!($column))?,)* })
            }
        }
    };
}

record! {
    /// The version of dvecheck that wrote the row.
    program_version: String,
    /// The last commit to its sources, if it is a release build from a checkout.
    commit: Option<String>,
    /// When the run began, in RFC 3339. It stays text, since spreadsheets rewrite dates.
    time: String,
    experiment: Experiment,
    /// The host name. [`Record::machine`] is the whole identity.
    host: String,
    cpu_model: String,
    /// The CPUs that the run was allowed to use.
    cpus: usize,
    /// The machine's physical memory.
    memory_bytes: Option<u64>,
    /// Empty for a user's own file.
    scale: Option<Scale>,
    /// Empty for a user's own file.
    family: Option<String>,
    /// `anderson-6`, or the name of a user's file without `.dve`.
    model: String,
    /// Changes with the text of the model or of its property file.
    model_digest: Option<String>,
    /// The formula's place in the property file, from 1: the paper's F1, F2 and F3.
    property: usize,
    /// The name that the file gives it.
    property_name: Option<String>,
    formula: String,
    tool: Tool,
    /// The version that a peer reports.
    tool_version: Option<String>,
    /// As `--algorithm` spells it; for a peer, as that does.
    algorithm: String,
    /// Empty for a peer, and for `symbolic`.
    store: Option<String>,
    /// The one that answered or, if none did, the one that began.
    engine: Option<Engine>,
    /// The number of workers.
    cores: usize,
    /// Whether there were more workers than CPUs.
    oversubscribed: bool,
    /// From 1.
    repetition: usize,
    /// How often this run was to be measured.
    repeats: Option<usize>,
    /// Whether the experiment asked for partial-order reduction.
    por: Option<bool>,
    /// Whether this run did reduce.
    reduced: Option<bool>,
    fairness: Option<Fairness>,
    /// The bound on the time of the run.
    max_seconds: Option<f64>,
    status: Status,
    /// Why the status is not `ok`, or why the row is not comparable.
    reason: Option<String>,
    verdict: Option<Verdict>,
    /// The algorithm that settled it. `auto` means that no backward phase was needed.
    decided_by: Option<String>,
    /// What the run visited: for an algorithm on automata, of the product.
    states: Option<Count>,
    transitions: Option<Count>,
    deadlocks: Option<Count>,
    faults: Option<Count>,
    /// Whether the formula and the verdict imply that `states` is the whole of the model.
    whole_space: Option<bool>,
    /// The wall-clock time of the whole process.
    seconds: Option<f64>,
    /// Its user and system time.
    cpu_seconds: Option<f64>,
    /// Its peak resident memory.
    peak_bytes: Option<u64>,
    parse_seconds: Option<f64>,
    parse_peak_bytes: Option<u64>,
    compile_seconds: Option<f64>,
    compile_peak_bytes: Option<u64>,
    forward_seconds: Option<f64>,
    forward_peak_bytes: Option<u64>,
    backward_seconds: Option<f64>,
    backward_peak_bytes: Option<u64>,
    /// The time that a peer took to compile the model, which `seconds` leaves out.
    peer_compile_seconds: Option<f64>,
    /// The size of the table that a peer was given to begin with, as a power of two.
    peer_table_log2: Option<u32>,
    /// Which of a peer's settings this is. Empty if the user chose the table.
    peer_setting: Option<PeerSetting>,
    /// The peer's own flags for that setting.
    peer_options: Option<String>,
    /// The CPU time that the hypervisor withheld during the run, over all CPUs.
    steal_seconds: Option<f64>,
    /// Whether that is enough to distrust `seconds`.
    high_steal: bool,
    /// The states that each worker holds.
    worker_states: Vec<u64>,
    /// The tasks that each worker took from others.
    worker_steals: Vec<u64>,
    /// The states offered to the store, by all workers.
    lookups: Option<u64>,
    /// Empty for the compact store, as is the next.
    other_worker_lookups: Option<u64>,
    other_node_lookups: Option<u64>,
    forward_barriers: Option<u64>,
    forward_serial_seconds: Option<f64>,
    /// The CPU time of each worker in the parallel sections.
    forward_busy_seconds: Vec<f64>,
    backward_barriers: Option<u64>,
    backward_serial_seconds: Option<f64>,
    backward_busy_seconds: Vec<f64>,
    /// False if the model has faults, which the peers' compiled models do not see.
    ///
    /// The last column is one that is never empty, so that a row cut anywhere does not read.
    comparable: bool,
}

words! {
    /// The command that made a row.
    Experiment { Sweep = "sweep", Compare = "compare", }

    /// The size of the instances in an experiment.
    Scale { Quick = "quick", Paper = "paper", }

    /// The program that ran.
    Tool { Dvecheck = "dvecheck", Divine = "divine", Ltsmin = "ltsmin", }

    /// Whether a search stores each state, or sets of them as decision diagrams.
    Engine { Explicit = "explicit", Symbolic = "symbolic", }

    Verdict { Holds = "holds", Violated = "violated", }

    /// What a peer's table was chosen for.
    PeerSetting {
        /// Room for the whole model from the start.
        Roomy = "roomy",
        /// As little memory as will do.
        Lean = "lean",
    }

    /// How a run ended. Only the times of `Ok` rows belong in a figure.
    Status {
        Ok = "ok",
        /// It finished, with a verdict or count other than the known one.
        Wrong = "wrong",
        OutOfMemory = "out-of-memory",
        OutOfTime = "out-of-time",
        /// It crashed, filled its table or left no readable report.
        Failed = "failed",
        /// The peer is not installed.
        Missing = "missing",
        /// The tool or the algorithm cannot decide this formula on this model.
        Skipped = "skipped",
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Violated }
    }
}

/// The `time` of a run that begins now.
pub fn now() -> String {
    humantime::format_rfc3339_millis(SystemTime::now()).to_string()
}

/// What two rows must share for their times to make a ratio.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Machine {
    pub host: String,
    pub cpu_model: String,
    pub cpus: usize,
}

impl Record {
    /// A reader of format 1 would take these rows for repeats of other runs.
    fn format(&self) -> u32 {
        let is_plain = self.mode() == Mode::PLAIN && self.peer_setting != Some(PeerSetting::Lean);
        if is_plain { 1 } else { FORMAT }
    }

    pub fn mode(&self) -> Mode {
        Mode::new(self.por == Some(true), self.fairness)
    }

    pub fn is_exploration(&self) -> bool {
        self.formula == EXPLORATION
    }

    /// Its `states`, which stop at [`u64::MAX`].
    pub fn size(&self) -> Option<u64> {
        self.states.as_ref().map(Count::saturated)
    }

    pub fn is_compact(&self) -> bool {
        self.store.as_deref() == Some(StoreKind::Compact.name())
    }

    /// `None` if a spreadsheet has put the time in a spelling of its own.
    pub fn began(&self) -> Option<SystemTime> {
        let time = self.time.strip_suffix("+00:00").unwrap_or(&self.time);
        humantime::parse_rfc3339_weak(time).ok()
    }

    pub fn machine(&self) -> Machine {
        Machine { host: self.host.clone(), cpu_model: self.cpu_model.clone(), cpus: self.cpus }
    }
}
