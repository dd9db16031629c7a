//! Splits an action that indexes a shared array into one for each value of the index.
//!
//! `flag[j] == 0` then depends on one other process at a time, and not on them all.

use rustc_hash::FxHashMap;

use super::body::Body;
use crate::dve::model::Slot;
use crate::ir::bounds::Bounds;
use crate::ir::program::Program;
use crate::ir::rule::{Rule, Statement};
use crate::ir::term::{Cell, Term};

/// An index with more values is left alone.
const MOST_CASES: u64 = 16;
/// Each action costs time in each state, so none is split if that would make more.
const MOST_SPLIT_ACTIONS: usize = 512;

pub fn split<'p>(bodies: Vec<Body<'p>>, bounds: &mut Bounds<'p>) -> Vec<Body<'p>> {
    let (is_shared, mut cases) = (shared_units(bounds.program()), Vec::new());
    for body in &bodies {
        let start = bounds.mark();
        let is_live = body.safe.iter().all(|test| bounds.suppose(test, true));
        let index = indices(body, bounds.program(), &is_shared)
            .map(|slot| (slot, bounds.of(slot)))
            .find(|(_, range)| (2..=MOST_CASES).contains(&range.count()));
        bounds.rewind(start);
        match index {
            _ if !is_live => {}
            Some((slot, range)) => {
                cases.extend((range.low..=range.high).filter_map(|it| case(body, slot, it as i32)));
            }
            None => cases.push(body.clone()),
        }
        if cases.len() > MOST_SPLIT_ACTIONS {
            return bodies;
        }
    }
    cases
}

/// The body where a slot has a value, unless it is plainly never enabled there.
fn case<'p>(body: &Body<'p>, slot: Slot, value: i32) -> Option<Body<'p>> {
    let case = Term::slot(slot).equals(value);
    let mut safe = vec![case.clone()];
    body.safe.iter().for_each(|test| test.given(slot, value).split_conjuncts(&mut safe));
    (!safe.contains(&Term::Number(0))).then(|| Body { case: Some(case), safe, ..body.clone() })
}

/// The variables in the indices of shared arrays.
fn indices(body: &Body<'_>, program: &Program, is_shared: &[bool]) -> impl Iterator<Item = Slot> {
    let mut slots = Vec::new();
    let terms = body.tests().chain(Statement::terms(&body.writes));
    cells(terms, Statement::cells(&body.writes), |cell| {
        if let Cell::Element(_, index) = cell
            && is_shared[program.unit_id(cell)]
        {
            slots.extend(index.slots_read().into_iter().flatten().take(MOST_CASES as usize));
        }
    });
    slots.retain(|&slot| !program.unit(slot).indexed && program.unit(slot).group.is_some());
    slots.into_iter()
}

/// For each unit, whether several processes use it.
fn shared_units(program: &Program) -> Vec<bool> {
    let (mut is_shared, mut users) = (vec![false; program.units.len()], FxHashMap::default());
    for rule @ Rule { guard, writes, process, .. } in &program.rules {
        let terms = guard.iter().chain(rule.sent()).chain(Statement::terms(writes));
        cells(terms, rule.written(), |cell| {
            let unit = program.unit_id(cell);
            is_shared[unit] |= *users.entry(unit).or_insert(process) != process;
        });
    }
    is_shared
}

fn cells<'t>(
    terms: impl Iterator<Item = &'t Term>,
    written: impl Iterator<Item = &'t Cell>,
    mut visit: impl FnMut(&Cell),
) {
    terms.for_each(|term| term.for_each_read(&mut visit));
    written.for_each(visit);
}
