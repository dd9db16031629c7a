//! When to stop waiting for a rank that is cut off or frozen.

use std::time::{Duration, Instant};

use crate::machine::Stop;

/// How long rank 0 goes on with one wait after the deadline.
const GRACE: Duration = Duration::from_secs(20);

/// The time at which all ranks should stop, and why.
pub struct Deadline {
    pub at: Instant,
    pub stop: Stop,
}

/// How long one wait may go on after the deadline.
#[derive(Default)]
pub(super) struct GracePeriod {
    overdue_since: Option<Instant>,
}

impl GracePeriod {
    /// The others wait twice as long as rank 0, since it must speak before their exit ends the job.
    pub fn is_over(&mut self, deadline: &Deadline, rank: usize) -> bool {
        let (now, grace) = (Instant::now(), if rank == 0 { GRACE } else { 2 * GRACE });
        now >= deadline.at && now - *self.overdue_since.get_or_insert(now) > grace
    }
}
