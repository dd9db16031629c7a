//! The order of work in a section that starts from a scan of the states and goes on by worklist.

use super::Search;
use crate::explicit::store::{Ids, Scan};
use crate::machine::LocalWorklist;

pub enum Task {
    /// Queued items, which are now in the caller's block. Among ranks there may be none: to expand
    /// even no states collects those that other ranks have sent.
    Block,
    Slice(Ids),
}

/// Queued items come first, which keeps the queue short. `None` once all workers are through.
#[inline]
pub fn next_task<T>(
    search: &Search<'_>,
    worklist: &mut LocalWorklist<'_, T>,
    scan: &Scan,
    block: &mut Vec<T>,
) -> Option<Task> {
    loop {
        if worklist.take(block) {
            return Some(Task::Block);
        } else if let Some(slice) = scan.next(worklist.worker()) {
            return Some(Task::Slice(slice));
        } else if !search.wait(worklist) {
            return None;
        } else if search.ranks().count() > 1 {
            block.clear();
            return Some(Task::Block);
        }
    }
}
