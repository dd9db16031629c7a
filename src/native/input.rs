//! What is compiled. It is the same for every layout.

use rustc_hash::FxHashSet;

use super::layout::Coding;
use crate::dve::{Atom, Model};
use crate::ir::actions::Actions;
use crate::ir::{self, Program, Proven, Rule, Statement};
use crate::machine::Stop;
use crate::machine::monitor::Monitor;

pub(super) struct Input {
    pub program: Program,
    pub proven: Proven,
    /// For a reduction, whose facts are then compiled too.
    pub actions: Option<Actions>,
    /// An expression, a guard or a list of writes that is larger is compiled in parts.
    pub part_size: usize,
}

impl Input {
    pub fn new(
        model: &Model,
        atoms: &[Atom],
        part_size: usize,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        let mut program = ir::lower(model, atoms, part_size / 4, monitor)?;
        make_room_between_parts(&mut program, part_size);
        let proven = ir::analyse(&mut program, monitor)?;
        Ok(Self { program, proven, actions: None, part_size })
    }

    /// The size at which a function is closed, in the measure of [`Rule::size`].
    pub fn function_size(&self) -> usize {
        4 * self.part_size
    }

    /// For each unit, room for all of its proven range.
    pub fn proven_codings(&self) -> Vec<Coding> {
        let ranges = self.proven.units.iter().zip(&self.proven.signed);
        ranges.map(|(&range, &signed)| Coding::proven(range, signed)).collect()
    }
}

/// The state is packed after each part of a long list of writes. So a scalar that such a rule
/// writes again needs room for values that no state has.
fn make_room_between_parts(program: &mut Program, part_size: usize) {
    let Program { rules, units, unit_of, .. } = program;
    let is_long = |rule: &&Rule| rule.writes.iter().map(Statement::size).sum::<usize>() > part_size;
    for rule in rules.iter().filter(is_long) {
        let mut written = FxHashSet::default();
        for unit in rule.written().map(|cell| unit_of[cell.slots().start]) {
            if !written.insert(unit) && !units[unit].indexed {
                units[unit].group = None;
            }
        }
    }
}
