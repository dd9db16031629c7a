//! Finding the enabled transitions: a search for the location, and then a tree of tests.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};
use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::function::Emitter;
use super::operand::Operand;
use super::parts::Part;
use crate::dve::model::{BinaryOp, ProcessId, Slot};
use crate::ir::{Interval, Rule, Term};

/// So few locations are tested for one after another.
const FEW_LOCATIONS: usize = 5;
/// A comparison of a slot with so few values is too often true to be worth a branch of its own.
const FEW_VALUES: u64 = 3;
/// More tests of one slot than this, each for another number, are searched like locations.
const FEW_NUMBERS: usize = 32;
/// Below this depth guards share no more tests, which bounds the recursion.
const DEEPEST: usize = 16;

/// Something to do where a process is at a location, and some tests pass.
pub(super) struct Case<'t, T> {
    pub process: ProcessId,
    pub location: i32,
    pub tests: &'t [Term],
    pub action: T,
}

/// The cases in which the rules are enabled.
pub(super) fn cases<'p>(rules: impl IntoIterator<Item = &'p Rule>) -> Vec<Case<'p, &'p Rule>> {
    let case = |rule: &'p Rule| Case {
        process: rule.process,
        location: rule.source,
        tests: &rule.guard,
        action: rule,
    };
    rules.into_iter().map(case).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guard {
    Passes,
    Faults,
}

/// Emits the code for an action.
type Act<'a, 'p, 'f, T> = dyn FnMut(&mut Emitter<'p, 'f>, &T, Guard) + 'a;

impl<'p, 'f> Emitter<'p, 'f> {
    /// Acts on each case whose tests pass or fault in the function's state. The cases are ordered
    /// by process and then by location.
    pub fn dispatch<T>(&mut self, cases: &[Case<T>], act: &mut Act<'_, 'p, 'f, T>) {
        for cases in cases.chunk_by(|one, next| one.process == next.process) {
            let slot = self.program.locations[cases[0].process.0];
            let places: Vec<_> =
                cases.chunk_by(|one, next| one.location == next.location).collect();
            let blocks: Vec<_> =
                places.iter().map(|cases| (cases[0].location, self.block())).collect();
            let done = self.block();
            let location = self.read(self.address_of(slot), &Frame::new(self.state()));
            self.search(location, &blocks, done);
            for (cases, (location, block)) in places.into_iter().zip(blocks) {
                self.builder.switch_to_block(block);
                let start = self.compiler.bounds.mark();
                self.compiler.bounds.set(self.program.unit_of[slot], Interval::point(location));
                self.decide(&cases.iter().collect::<Vec<_>>(), 0, 0, act);
                self.compiler.bounds.rewind(start);
                self.builder.ins().jump(done, &[]);
            }
            self.builder.switch_to_block(done);
        }
    }

    /// Ends the block with a binary search for a location or other value. Processors predict its
    /// branches better than the one of a jump table.
    fn search(&mut self, mut location: Operand, blocks: &[(i32, Block)], otherwise: Block) {
        if blocks.len() > FEW_LOCATIONS {
            let (low, high) = blocks.split_at(blocks.len() / 2);
            let (pivot, to) = (Operand::known(high[0].0), [self.block(), self.block()]);
            let is_high = self.binary(BinaryOp::GreaterEqual, location, pivot);
            self.branch_on(is_high, to);
            for (blocks, block, op) in
                [(low, to[0], BinaryOp::Less), (high, to[1], BinaryOp::GreaterEqual)]
            {
                self.builder.switch_to_block(block);
                self.search(location.such_that(op, pivot), blocks, otherwise);
            }
            return;
        }
        for &(number, block) in blocks {
            let (number, next) = (Operand::known(number), self.block());
            let is_here = self.binary(BinaryOp::Equal, location, number);
            self.branch_on(is_here, [next, block]);
            self.builder.switch_to_block(next);
            location = location.such_that(BinaryOp::NotEqual, number);
        }
        self.builder.ins().jump(otherwise, &[]);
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
            let Some(test) = self.first_branch(&case.tests[passed..]) else {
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
        let equality = |branch: &[&Case<T>]| branch[0].tests[passed].as_equality();
        let slot = |branch: &[&Case<T>]| equality(branch).map(|(slot, _)| slot);
        for run in branches.chunk_by(|one, next| slot(one) == slot(next)) {
            let mut by_number = BTreeMap::<i32, Vec<_>>::new();
            for branch in run {
                if let Some((_, number)) = equality(branch) {
                    by_number.entry(number).or_default().push(branch);
                }
            }
            let Some(slot) = slot(&run[0]).filter(|_| by_number.len() > FEW_NUMBERS) else {
                run.iter().for_each(|branch| self.try_branch(branch, passed, depth, act));
                continue;
            };
            let blocks: Vec<_> = by_number.keys().map(|&number| (number, self.block())).collect();
            let done = self.block();
            let value = self.read(self.address_of(slot), &Frame::new(self.state()));
            self.search(value, &blocks, done);
            for (branches, (_, block)) in by_number.into_values().zip(blocks) {
                self.builder.switch_to_block(block);
                branches.iter().for_each(|branch| self.try_branch(branch, passed, depth, act));
                self.builder.ins().jump(done, &[]);
            }
            self.builder.switch_to_block(done);
        }
    }

    /// Makes the further tests that the cases of a branch share, and goes on if they pass.
    fn try_branch<T>(
        &mut self,
        branch: &[&Case<T>],
        passed: usize,
        depth: usize,
        act: &mut Act<'_, 'p, 'f, T>,
    ) {
        let tests = &branch[0].tests[passed..];
        let in_common = |case: &&Case<T>| {
            tests.iter().zip(&case.tests[passed..]).take_while(|(a, b)| a == b).count()
        };
        let shared = branch[1..].iter().map(in_common).min().unwrap_or(tests.len());
        let (start, next) = (self.compiler.bounds.mark(), self.block());
        let fault = self.catching(|code| code.pass(&tests[..shared], next));
        self.decide(branch, passed + shared, depth + 1, act);
        self.compiler.bounds.rewind(start);
        if let Some(fault) = fault {
            self.jump(next, fault);
            branch.iter().for_each(|case| act(self, &case.action, Guard::Faults));
        }
        self.enter(next);
    }

    /// The tests at the start that make one branch, or `None` if there are no tests.
    fn first_branch<'t>(&self, tests: &'t [Term]) -> Option<&'t [Term]> {
        let run = tests.chunk_by(are_equalities).next()?;
        let is_selective = |(slot, _)| self.compiler.bounds.of(slot).count() > FEW_VALUES;
        let selective = run.iter().position(|test| test.as_equality().is_none_or(is_selective));
        Some(selective.map_or(run, |last| &run[..=last]))
    }

    /// Jumps to `otherwise` at the first test that is false, and else assumes them all.
    fn pass(&mut self, tests: &[Term], otherwise: Block) {
        for part in self.parts(tests, Term::size) {
            match part {
                Part::Here(tests) => self.pass_here(tests, otherwise),
                Part::Apart(tests) => {
                    let state = Frame::new(self.state());
                    let passed =
                        self.apart(Operand::known(0), &state, |code, _, _| code.passes(tests));
                    self.require_true(passed, otherwise);
                }
            }
        }
    }

    fn passes(&mut self, tests: &[Term]) -> Operand {
        let (failed, done) = (self.block(), self.block());
        let passed = self.builder.append_block_param(done, I64);
        self.pass(tests, failed);
        for (truth, next) in [(1, failed), (0, done)] {
            let truth = self.number(truth);
            self.builder.ins().jump(done, &[truth.into()]);
            self.builder.switch_to_block(next);
        }
        Operand::new(passed, Interval::TRUTH)
    }

    fn pass_here(&mut self, tests: &[Term], otherwise: Block) {
        let state = Frame::new(self.state());
        for run in tests.chunk_by(are_equalities) {
            match run.iter().map(Term::as_equality).collect::<Option<Vec<_>>>() {
                Some(equalities) => {
                    let equal = self.all_equal(&equalities);
                    self.require_true(equal, otherwise);
                }
                None => self.require(&run[0], &state, otherwise),
            }
            for test in run {
                self.compiler.bounds.assume(test);
            }
        }
    }

    fn require_true(&mut self, truth: Operand, otherwise: Block) {
        let next = self.block();
        self.branch_on(truth, [otherwise, next]);
        self.builder.switch_to_block(next);
    }

    /// Compares slots with numbers where they lie, a word at a time.
    pub fn all_equal(&mut self, equalities: &[(Slot, i32)]) -> Operand {
        let mut words = BTreeMap::<usize, (u64, u64)>::new();
        for &(slot, number) in equalities {
            let (field, range) = (self.layout.slot_fields[slot], self.compiler.bounds.of(slot));
            let code = field.coding.encode(number.into()).filter(|_| range.contains(number.into()));
            let Some(code) = code.map(|code| code << field.shift) else {
                return Operand::known(0);
            };
            if range.constant().is_none() {
                let (mask, expected) = words.entry(field.word).or_default();
                if *mask & field.mask() != 0 && *expected & field.mask() != code {
                    return Operand::known(0);
                }
                (*mask, *expected) = (*mask | field.mask(), *expected | code);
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
        let Some(differences) = differences else { return Operand::known(1) };
        let equal = self.builder.ins().icmp_imm_s(IntCC::Equal, differences, 0);
        Operand::new(self.builder.ins().uextend(I64, equal), Interval::TRUTH)
    }
}

fn are_equalities(one: &Term, other: &Term) -> bool {
    one.as_equality().is_some() && other.as_equality().is_some()
}
