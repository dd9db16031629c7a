//! The functions that senders call on a busy channel, from their first call to their definition.

use cranelift_module::FuncId;
use rustc_hash::FxHashMap;

use crate::dve::model::ChannelId;
use crate::native::program::Rule;

/// What senders ask of the receivers on a channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub channel: ChannelId,
    pub committed: bool,
    /// The number of values, or `None` if the sender has faulted and spoils each step.
    pub values: Option<usize>,
}

/// The answers that senders have called.
#[derive(Default)]
pub(super) struct Answers<'p> {
    pub declared: FxHashMap<Call, Vec<FuncId>>,
    pub undefined: Vec<(FuncId, Call, Vec<&'p Rule>)>,
}
