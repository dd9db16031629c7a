//! Calling the functions that Cranelift has made.
//!
//! This rests on what `emit` promises of every function, whatever the bits of the state: it reads
//! only the words of that state and its own tables, and writes only the [`Context`] and the steps
//! below its limit, or a batch's one word. Indices into memory are clamped, even where an analysis
//! has bounded them.

use std::mem::{offset_of, transmute};
use std::sync::Mutex;

use cranelift_module::FuncId;

use super::CompileError;
use super::module::Module;
use crate::space::{Step, Truths};

/// What a function that lists steps shares with its caller.
#[derive(Default)]
#[repr(C)]
pub(super) struct Context {
    /// The number of steps that there is room for.
    limit: usize,
    faults: u64,
    /// 0, or why the function gave up: [`Context::FULL`] or [`Context::MISFIT`].
    error: u64,
    /// Whether some process is at a committed location, as one function finds for those after it.
    urgent: u64,
}

impl Context {
    pub const LIMIT: i32 = offset_of!(Self, limit) as i32;
    pub const FAULTS: i32 = offset_of!(Self, faults) as i32;
    pub const ERROR: i32 = offset_of!(Self, error) as i32;
    pub const URGENT: i32 = offset_of!(Self, urgent) as i32;

    /// There was no room for a step.
    pub const FULL: u64 = 1;
    /// A value did not fit the bits guessed for it.
    pub const MISFIT: u64 = 2;
}

/// Why steps could not be listed.
#[derive(Clone, Copy)]
pub(super) enum ListError {
    Full,
    Misfit,
}

/// A value did not fit the bits guessed for it, so that the steps are incomplete.
pub(super) struct Misfit;

/// Takes the state, the arrays for states and steps, the context and the number of steps so far.
/// Returns the new number.
type List = unsafe extern "C" fn(*const u64, *mut u64, *mut Step, *mut Context, usize) -> usize;
/// Takes the state, and returns 0, 1, or [`UNDEFINED`].
type Test = unsafe extern "C" fn(*const u64) -> u64;
/// Takes the state, and a word in which to set the bits of the atoms that have no value. Returns
/// the bits of those that hold.
type Batch = unsafe extern "C" fn(*const u64, *mut u64) -> u64;

pub(super) const UNDEFINED: u64 = 2;

/// The functions that `emit` has defined, by what they do.
#[derive(Default)]
pub(super) struct Entries {
    /// Each group of functions lists one kind of steps between them.
    pub groups: Vec<Vec<FuncId>>,
    /// One for each atom.
    pub tests: Vec<FuncId>,
    /// For each word of atoms, those that are also evaluated together, and by what.
    pub batches: Vec<Option<(u64, FuncId)>>,
    /// Batches for the guards of a reduction, each with its word and its bits in that.
    pub guards: Vec<(usize, u64, FuncId)>,
}

/// Finished functions, and the memory that they live in.
pub(super) struct Code {
    words: usize,
    groups: Vec<Vec<List>>,
    tests: Vec<Test>,
    batches: Vec<Option<(u64, Batch)>>,
    guards: Vec<(usize, u64, Batch)>,
    /// Never locked: the mutex only lets threads share a module that is not `Sync`.
    _module: Mutex<Module>,
}

impl Code {
    /// Takes functions that `emit` has defined for states of so many words.
    pub fn link(
        mut module: Module,
        words: usize,
        Entries { groups, tests, batches, guards }: &Entries,
    ) -> Result<Self, CompileError> {
        module.finalize_definitions().map_err(CompileError::new)?;
        let address = |&id| module.get_finalized_function(id);
        // SAFETY: `emit` gave these functions this signature, in the host's C convention.
        let list = |id| unsafe { transmute::<*const u8, List>(address(id)) };
        // SAFETY: as above.
        let test = |id| unsafe { transmute::<*const u8, Test>(address(id)) };
        // SAFETY: as above.
        let batch = |id| unsafe { transmute::<*const u8, Batch>(address(id)) };
        let batches = batches.iter().map(|all| all.as_ref().map(|(atoms, id)| (*atoms, batch(id))));
        let batches = batches.collect();
        let guards = guards.iter().map(|(word, bits, id)| (*word, *bits, batch(id))).collect();
        let groups = groups.iter().map(|group| group.iter().map(list).collect()).collect();
        let tests = tests.iter().map(test).collect();
        Ok(Self { words, groups, tests, batches, guards, _module: Mutex::new(module) })
    }

    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Writes a group's steps from `state` to the start of the arrays, and returns their number,
    /// and the number of those that fault instead.
    #[inline(always)]
    pub fn list(
        &self,
        group: usize,
        state: &[u64],
        (states, steps): (&mut [u64], &mut [Step]),
    ) -> Result<(usize, u64), ListError> {
        assert!(state.len() == self.words && states.len() >= steps.len() * self.words);
        let mut context = Context { limit: steps.len(), ..Context::default() };
        let (states, steps) = (states.as_mut_ptr(), steps.as_mut_ptr());
        let mut count = 0;
        for function in &self.groups[group] {
            // SAFETY: the state has its words, both arrays have room for `limit` steps, and the
            // module is alive.
            count = unsafe { function(state.as_ptr(), states, steps, &raw mut context, count) };
        }
        match context.error {
            0 => Ok((count, context.faults)),
            Context::FULL => Err(ListError::Full),
            _ => Err(ListError::Misfit),
        }
    }

    #[inline]
    pub fn test(&self, test: usize, state: &[u64]) -> Option<bool> {
        assert!(state.len() == self.words);
        // SAFETY: the state has its words, and the module is alive.
        let result = unsafe { self.tests[test](state.as_ptr()) };
        (result != UNDEFINED).then_some(result != 0)
    }

    #[inline]
    pub fn truths(&self, word: usize, mut wanted: u64, state: &[u64]) -> Truths {
        let mut truths = Truths::default();
        if let Some(&Some((atoms, batch))) = self.batches.get(word)
            && has_several_bits(wanted & atoms)
        {
            assert!(state.len() == self.words);
            // SAFETY: the state has its words, and the module is alive.
            truths.holds = unsafe { batch(state.as_ptr(), &raw mut truths.undefined) };
            wanted &= !atoms;
        }
        truths.with_each(word, wanted, |atom| self.test(atom, state))
    }

    /// Of the guards whose bits are set, clears those that are false.
    #[inline]
    pub fn clear_false_guards(&self, state: &[u64], bits: &mut [u64]) {
        assert!(state.len() == self.words);
        let mut undefined = 0;
        for &(word, guards, batch) in &self.guards {
            if bits[word] & guards != 0 {
                // SAFETY: the state has its words, and the module is alive.
                bits[word] &= !guards | unsafe { batch(state.as_ptr(), &raw mut undefined) };
            }
        }
    }
}

#[inline]
fn has_several_bits(word: u64) -> bool {
    word & word.wrapping_sub(1) != 0
}
