//! Finding the enabled transitions: a jump on the location, and then a tree of tests.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData};
use cranelift_frontend::Switch;
use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::function::Emitter;
use crate::dve::model::ProcessId;
use crate::native::interval::Interval;
use crate::native::term::Term;

/// So few locations are tested for one by one.
const FEW_LOCATIONS: usize = 2;
/// A jump table has at most this many entries for each location that it is used for.
const TABLE_SPREAD: usize = 16;
/// Below this depth guards share no more tests, which bounds the recursion.
const DEEPEST: usize = 16;

/// Something to do where a process is at a location, and some tests pass.
pub(super) struct Case<'t, T> {
    pub process: ProcessId,
    pub location: i32,
    pub tests: &'t [Term],
    pub action: T,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guard {
    Passes,
    Faults,
}

/// Emits the code for an action.
type Act<'a, 'p, 'f, T> = dyn FnMut(&mut Emitter<'p, 'f>, &T, Guard) + 'a;

impl<'p, 'f> Emitter<'p, 'f> {
    /// Acts on each case whose tests pass or fault in the function's state. The cases are ordered by
    /// process and then by location.
    pub fn dispatch<T>(&mut self, cases: &[Case<T>], act: &mut Act<'_, 'p, 'f, T>) {
        for cases in cases.chunk_by(|one, next| one.process == next.process) {
            let slot = self.program.locations[cases[0].process.0];
            let places: Vec<_> =
                cases.chunk_by(|one, next| one.location == next.location).collect();
            let blocks: Vec<_> =
                places.iter().map(|cases| (cases[0].location, self.block())).collect();
            let done = self.block();
            self.switch(slot, &blocks, done);
            for (cases, (location, block)) in places.into_iter().zip(blocks) {
                self.builder.switch_to_block(block);
                let start = self.bounds.mark();
                self.bounds.set(self.program.unit_of[slot], Interval::point(location));
                self.decide(&cases.iter().collect::<Vec<_>>(), 0, 0, act);
                self.bounds.rewind(start);
                self.builder.ins().jump(done, &[]);
            }
            self.builder.switch_to_block(done);
        }
    }

    /// Ends the block with a jump on the value of a slot.
    fn switch(&mut self, slot: usize, blocks: &[(i32, Block)], otherwise: Block) {
        if blocks.len() <= FEW_LOCATIONS {
            for &(location, block) in blocks {
                let next = self.block();
                self.require_equal(&[(slot, location)], next);
                self.jump(block, next);
            }
            self.builder.ins().jump(otherwise, &[]);
            return;
        }
        let location = self.read(self.address_of(slot), &Frame::new(self.state()));
        let location = self.value(location);
        let len = blocks[blocks.len() - 1].0 as usize + 1;
        if len > TABLE_SPREAD * blocks.len() {
            let mut switch = Switch::new();
            blocks.iter().for_each(|&(location, block)| switch.set_entry(location as u128, block));
            return switch.emit(&mut self.builder, location, otherwise);
        }
        let mut targets = vec![otherwise; len];
        blocks.iter().for_each(|&(location, block)| targets[location as usize] = block);
        let graph = &mut self.builder.func.dfg;
        let targets: Vec<_> =
            targets.into_iter().map(|block| graph.block_call(block, &[])).collect();
        let table = JumpTableData::new(graph.block_call(otherwise, &[]), &targets);
        let table = self.builder.create_jump_table(table);
        let location = self.builder.ins().ireduce(I32, location);
        self.builder.ins().br_table(location, table);
    }

    /// Goes on with cases whose first `passed` tests have passed. Those with the same next test
    /// share it.
    fn decide<T>(
        &mut self,
        cases: &[&Case<T>],
        passed: usize,
        depth: usize,
        act: &mut Act<'_, 'p, 'f, T>,
    ) {
        let mut branches: Vec<Vec<&Case<T>>> = Vec::new();
        let mut by_test = FxHashMap::default();
        for &case in cases {
            let Some(test) = case.tests.get(passed) else {
                act(self, &case.action, Guard::Passes);
                continue;
            };
            let new = branches.len();
            let branch = if depth < DEEPEST { *by_test.entry(test).or_insert(new) } else { new };
            if branch == new {
                branches.push(Vec::new());
            }
            branches[branch].push(case);
        }
        for branch in branches {
            let tests = &branch[0].tests[passed..];
            let in_common = |case: &&Case<T>| {
                tests.iter().zip(&case.tests[passed..]).take_while(|(a, b)| a == b).count()
            };
            let shared = branch[1..].iter().map(in_common).min().unwrap_or(tests.len());
            let (start, next) = (self.bounds.mark(), self.block());
            let fault = self.catching(|code| code.pass(&tests[..shared], next));
            self.decide(&branch, passed + shared, depth + 1, act);
            self.bounds.rewind(start);
            if let Some(fault) = fault {
                self.jump(next, fault);
                branch.iter().for_each(|case| act(self, &case.action, Guard::Faults));
            }
            self.enter(next);
        }
    }

    /// Jumps to `otherwise` at the first test that is false, and else assumes them all.
    fn pass(&mut self, tests: &[Term], otherwise: Block) {
        let state = Frame::new(self.state());
        for run in tests.chunk_by(|one, next| one.as_equality().and(next.as_equality()).is_some()) {
            match run.iter().map(Term::as_equality).collect::<Option<Vec<_>>>() {
                Some(equalities) => self.require_equal(&equalities, otherwise),
                None => self.require(&run[0], &state, otherwise),
            }
            for test in run {
                self.bounds.assume(test);
            }
        }
    }

    /// Compares slots with numbers where they lie, a word at a time and with one branch for all.
    fn require_equal(&mut self, equalities: &[(usize, i32)], otherwise: Block) {
        let mut words = BTreeMap::<usize, (u64, u64)>::new();
        for &(slot, number) in equalities {
            let (site, range) = (self.layout.sites[slot], self.bounds.of(slot));
            let code = site.coding.encode(number.into()).filter(|_| range.contains(number.into()));
            let Some(code) = code.map(|code| code << site.shift) else {
                return self.leave(otherwise);
            };
            if range.constant().is_none() {
                let (mask, expected) = words.entry(site.word).or_default();
                if *mask & site.mask() != 0 && *expected & site.mask() != code {
                    return self.leave(otherwise);
                }
                (*mask, *expected) = (*mask | site.mask(), *expected | code);
            }
        }
        let mut differences = None;
        for (word, (mask, expected)) in words {
            let word = self.load(self.state(), word);
            let held = self.builder.ins().band_imm_s(word, mask.cast_signed());
            let wrong = self.builder.ins().bxor_imm_s(held, expected.cast_signed());
            differences =
                Some(differences.map_or(wrong, |others| self.builder.ins().bor(others, wrong)));
        }
        if let Some(differences) = differences {
            let equal = self.builder.ins().icmp_imm_s(IntCC::Equal, differences, 0);
            self.unless(equal, otherwise);
        }
    }
}
