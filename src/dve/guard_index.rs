//! Finds the transitions that may be enabled at a location that has very many.
//!
//! A generated model often keeps a table as one location, with a transition `guard pc == 17` for
//! each row. To try every guard in every state would take quadratic time.

use std::borrow::Cow;

use super::model::{BinaryOp, Expr, GuardIndex, Location, Model, Place, Slot, TransitionId};

/// With no more transitions than this, it is quicker to try them all.
const FEW_TRANSITIONS: usize = 16;

/// The most tests of one guard that are indexed, which bounds the recursion.
const MOST_TESTS: usize = 8;

impl Model {
    /// The transitions from a location, in the order of the text, less some whose guards are false.
    pub fn candidates<'m>(&self, from: &'m Location, valuation: &[i32]) -> Cow<'m, [TransitionId]> {
        if from.outgoing.len() <= FEW_TRANSITIONS {
            return Cow::Borrowed(&from.outgoing);
        }
        let index = from.guard_index.get_or_init(|| GuardIndex::new(self, &from.outgoing));
        let mut candidates = Vec::new();
        index.collect(valuation, &mut candidates);
        candidates.sort_unstable();
        Cow::Owned(candidates)
    }
}

impl GuardIndex {
    fn new(model: &Model, transitions: &[TransitionId]) -> Self {
        let mut index = Self::default();
        for &id in transitions {
            let mut tests = Vec::new();
            if let Some(guard) = &model[id].guard {
                leading_tests(model, guard, &[], &mut tests);
            }
            let mut node = &mut index;
            for (slot, number) in tests.into_iter().take(MOST_TESTS) {
                node = node.by_test.entry(slot).or_default().entry(number).or_default();
            }
            node.transitions.push(id);
        }
        index
    }

    fn collect(&self, valuation: &[i32], candidates: &mut Vec<TransitionId>) {
        candidates.extend(&self.transitions);
        for (&slot, by_number) in &self.by_test {
            if let Some(passed) = by_number.get(&valuation[slot]) {
                passed.collect(valuation, candidates);
            }
        }
    }
}

/// Appends the tests that a chain of operations starts with, and says whether it has nothing else.
/// None of them can fault, so the chain is false wherever one of them is.
fn leading_tests(
    model: &Model,
    first: &Expr,
    rest: &[(BinaryOp, Expr)],
    tests: &mut Vec<(Slot, i32)>,
) -> bool {
    let conjuncts = rest.iter().rev().take_while(|(op, _)| *op == BinaryOp::And).count();
    let (head, conjuncts) = rest.split_at(rest.len() - conjuncts);
    let is_all_tests = match (first, head) {
        (Expr::Chain(first, rest), []) => leading_tests(model, first, rest, tests),
        (Expr::Read(place), [(BinaryOp::Equal, Expr::Number(number))])
        | (Expr::Number(number), [(BinaryOp::Equal, Expr::Read(place))]) => {
            fixed_slot(model, place).map(|slot| tests.push((slot, *number))).is_some()
        }
        _ => false,
    };
    is_all_tests && conjuncts.iter().all(|(_, next)| leading_tests(model, next, &[], tests))
}

fn fixed_slot(model: &Model, place: &Place) -> Option<Slot> {
    let variable = &model[place.variable];
    Some(variable.slots.start + model.fixed_offset(&variable.dimensions, &place.indices)?)
}
