//! The machine code for one layout, which generates the steps from a state and into it.

use std::sync::{Arc, OnceLock};

use super::input::Input;
use super::jit::{Code, ListError, Misfit};
use super::layout::{Coding, Layout};
use super::{CompileError, emit, inverse, product};
use crate::machine::monitor::Monitor;
use crate::space::Steps;

/// A first guess at the number of steps from a state.
const ROOM: usize = 32;

pub(super) struct Generator {
    pub input: Arc<Input>,
    pub layout: Layout,
    /// Has a group for the system, or for each process of a synchronous one, and then one for the
    /// property process.
    pub forward: Code,
    /// Whether the steps are made of the moves of several groups.
    is_product: bool,
    backward: OnceLock<Result<Code, String>>,
}

impl Generator {
    /// The codings must hold the initial valuation.
    pub fn compile(
        input: &Arc<Input>,
        codings: &[Coding],
        monitor: &Monitor,
    ) -> Result<Self, CompileError> {
        let program = &input.program;
        let layout = Layout::new(program, codings);
        let forward = emit::forward(input, &layout, monitor)?;
        let is_product = program.synchronous || program.property.is_some();
        Ok(Self {
            input: Arc::clone(input),
            layout,
            forward,
            is_product,
            backward: OnceLock::new(),
        })
    }

    /// Appends the steps from `state` and returns true, or appends nothing because of a misfit.
    #[inline(always)]
    pub fn try_successors(&self, state: &[u64], out: &mut Steps, monitor: &Monitor) -> bool {
        let faults = if self.is_product {
            self.product(state, out, monitor)
        } else {
            list(&self.forward, 0, state, out, monitor)
        };
        faults.map(|faults| out.push_faults(faults)).is_ok()
    }

    pub fn initial(&self) -> Box<[u64]> {
        self.layout
            .encode(&self.input.program.initial)
            .expect("every layout holds the initial valuation")
    }

    pub fn compile_backward(&self, monitor: &Monitor) -> Result<(), String> {
        let backward = self.backward.get_or_init(|| {
            let inverses = inverse::plan(&self.input.program, &self.layout, monitor)?;
            emit::backward(&self.input, &self.layout, &inverses, monitor)
                .map_err(|error| error.to_string())
        });
        backward.as_ref().map(|_| ()).map_err(String::clone)
    }

    #[inline]
    pub fn undo(&self, state: &[u64], out: &mut Steps, monitor: &Monitor) {
        let Some(Ok(code)) = self.backward.get() else {
            panic!("predecessors were asked for before they were prepared")
        };
        // Undoing never faults or misfits: it passes over such candidates.
        let _ = list(code, 0, state, out, monitor);
    }

    /// Kept out of line, so that the path of every other model stays short.
    #[inline(never)]
    fn product(&self, state: &[u64], out: &mut Steps, monitor: &Monitor) -> Result<u64, Misfit> {
        let (steps, companions) = (out.len(), out.companions.len());
        let list = |group, out: &mut Steps| list(&self.forward, group, state, out, monitor);
        let (program, groups) = (&self.input.program, self.forward.groups());
        let faults = product::successors(program, groups, list, state, out, monitor);
        if faults.is_err() {
            out.truncate(steps);
        }
        // The system's steps come to nothing where the property process has no sound move.
        if out.len() == steps {
            out.companions.truncate(companions);
        }
        faults
    }
}

/// Appends the sound steps of a group, and returns the number of those that fault.
#[inline(always)]
fn list(
    code: &Code,
    group: usize,
    state: &[u64],
    out: &mut Steps,
    monitor: &Monitor,
) -> Result<u64, Misfit> {
    match code.list(group, state, out.spare(ROOM)) {
        Ok((count, faults)) => {
            out.advance(count);
            Ok(faults)
        }
        Err(ListError::Full) => list_with_more_room(code, group, state, out, monitor),
        Err(ListError::Misfit) => Err(Misfit),
    }
}

#[cold]
#[inline(never)]
fn list_with_more_room(
    code: &Code,
    group: usize,
    state: &[u64],
    out: &mut Steps,
    monitor: &Monitor,
) -> Result<u64, Misfit> {
    let room = out.spare(ROOM).1.len();
    out.reserve(2 * room, monitor);
    list(code, group, state, out, monitor)
}
