//! Random steps that Ctrl-C cuts short, and does not lose.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::failure;
use crate::checker::Simulation;
use crate::cli::exit::{self, Exit, Failure};

/// `timeout` signals both its child and its process group. The second must not end the program.
const SECOND_SIGNAL_WAIT: Duration = Duration::from_millis(100);

pub struct RandomSteps {
    /// Between walks, Ctrl-C ends the program as usual.
    is_idle: Arc<AtomicBool>,
    is_interrupted: Arc<AtomicBool>,
}

impl RandomSteps {
    pub fn new() -> Self {
        let (is_idle, is_interrupted) = (Arc::new(AtomicBool::new(true)), Arc::default());
        // With no handler, Ctrl-C still ends the program.
        let _ = flag::register_conditional_default(SIGINT, Arc::clone(&is_idle))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&is_interrupted)));
        Self { is_idle, is_interrupted }
    }

    /// Takes up to `steps` steps. An error keeps those that were taken before it.
    pub fn take(&self, simulation: &mut Simulation, steps: usize) -> Result<Exit, Failure> {
        let start = simulation.trace().step_count();
        self.is_idle.store(false, SeqCst);
        let walked = simulation.walk_until(steps, &self.is_interrupted).map_err(failure);
        if self.is_interrupted.load(SeqCst) {
            std::thread::sleep(SECOND_SIGNAL_WAIT);
        }
        self.is_idle.store(true, SeqCst);
        let is_interrupted = self.is_interrupted.swap(false, SeqCst);
        match walked {
            Err(failure) if simulation.trace().step_count() == start => Err(failure),
            Err(failure) => Ok(failure.report()),
            Ok(_) if is_interrupted => {
                exit::warn("the random steps were interrupted");
                Ok(Exit::Interrupted)
            }
            Ok(_) => Ok(Exit::Done),
        }
    }
}
