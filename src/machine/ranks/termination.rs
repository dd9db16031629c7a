//! Finds out that all ranks are idle and no message that would wake one is under way (Mattern's
//! four counters, in "Algorithms for Distributed Termination Detection", 1987).
//!
//! In each *wave*, rank 0 asks every rank to report, once it is idle, how many such messages it has
//! sent and received. If one wave finds as many received as the next finds sent, then none was
//! under way between the two, and none has woken a rank since its first report.

/// One rank's counts in one section.
#[derive(Default)]
pub(super) struct Termination {
    pub sent: u64,
    pub received: u64,
    /// Whether rank 0 waits for a report from this rank.
    pub is_probed: bool,
    wave: Option<Wave>,
    /// What the last wave found received. At first none is, and only a message can wake a rank.
    received_before: u64,
}

struct Wave {
    missing: usize,
    sent: u64,
    received: u64,
}

/// What rank 0 is to do while it is idle.
pub(super) enum NextStep {
    Probe,
    Wait,
    Finish,
}

impl Termination {
    pub fn next_step(&mut self, others: usize) -> NextStep {
        match &self.wave {
            Some(Wave { missing: 1.., .. }) => return NextStep::Wait,
            Some(wave) if wave.sent == self.received_before => return NextStep::Finish,
            Some(wave) => self.received_before = wave.received,
            None => {}
        }
        self.wave = Some(Wave { missing: others, sent: self.sent, received: self.received });
        NextStep::Probe
    }

    pub fn note_report(&mut self, sent: u64, received: u64) {
        if let Some(wave) = &mut self.wave {
            wave.missing -= 1;
            wave.sent += sent;
            wave.received += received;
        }
    }
}
