//! What the checker asks of an engine, and what it gets back.

#![forbid(unsafe_code)]

mod algorithm;
mod answer;
mod constraints;
mod explain;
mod ltl;
mod path;
mod refusal;
mod request;
mod settings;
mod statistics;
mod store_kind;

pub use algorithm::Algorithm;
pub use answer::{Answer, Example, Prefix, Vacuity};
pub use constraints::{ConstraintId, Constraints, Origin};
pub use explain::{LabelledPath, explain};
pub use ltl::{LtlMethod, drop_stuttering};
pub use path::{Claim, Path};
pub use refusal::Refusal;
pub use request::{OnViolation, Question, Reach, Request};
pub use settings::Settings;
pub use statistics::{Counts, Diagrams, RankShare, Teamwork, WorkerStats};
pub use store_kind::StoreKind;

/// A way to search one system, over one list of atoms.
///
/// However an engine keeps its states, those in requests and answers are laid out as in the state
/// space that will confirm them: the interpreter's, or the user's own.
pub trait Engine {
    /// Makes one search, and gives an answer to each of its [questions](Question::count).
    ///
    /// An engine that answers [`TooNarrow`](crate::machine::Stop::TooNarrow) has learnt from it,
    /// and is to be asked again.
    fn search(&self, request: &Request<'_>) -> Result<Vec<Answer>, Refusal>;
}
