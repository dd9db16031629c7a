//! The order of work in a section that starts from a scan of the states and goes on by worklist.

use crate::machine::Hand;
use crate::store::{Ids, Scan};

pub enum Task {
    /// Queued items, which are now in the caller's block.
    Block,
    Slice(Ids),
}

/// Queued items come first, which keeps the queue short. `None` once all workers are through.
#[inline]
pub fn next_task<T>(hand: &mut Hand<'_, T>, scan: &Scan, block: &mut Vec<T>) -> Option<Task> {
    loop {
        if hand.take(block) {
            return Some(Task::Block);
        } else if let Some(slice) = scan.next(hand.worker()) {
            return Some(Task::Slice(slice));
        } else if !hand.wait() {
            return None;
        }
    }
}
