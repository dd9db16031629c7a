//! Numbers for the facts: first the distinct tests, and then the locations of each process.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Fact;
use super::body::Body;
use crate::dve::model::{Model, ProcessId, Slot};
use crate::ir::program::Predicate;
use crate::ir::term::Term;

pub struct Facts {
    /// Each with what it may read.
    tests: IndexMap<Term, Vec<Range<Slot>>, FxBuildHasher>,
    /// For each process, its slot and its facts, counted from the end of the tests.
    places: Vec<(Slot, Range<Fact>)>,
    process_of: FxHashMap<Slot, ProcessId>,
}

impl Facts {
    pub fn new(model: &Model, bodies: &[Body<'_>]) -> Self {
        let places = model.processes.iter().scan(0, |end, process| {
            let start = std::mem::replace(end, *end + process.locations.len() as Fact);
            Some((process.slot, start..*end))
        });
        let mut facts = Self {
            tests: IndexMap::default(),
            places: places.collect(),
            process_of: model.process_ids().map(|id| (model[id].slot, id)).collect(),
        };
        for test in bodies.iter().flat_map(Body::tests) {
            if facts.as_location(test).is_none() && !facts.tests.contains_key(test) {
                facts.tests.insert(test.clone(), test.slots_read());
            }
        }
        facts
    }

    pub fn count(&self) -> usize {
        self.tests.len() + self.places.last().map_or(0, |(_, facts)| facts.end as usize)
    }

    pub fn tests(&self) -> usize {
        self.tests.len()
    }

    pub fn at(&self, process: ProcessId, location: i32) -> Fact {
        self.tests.len() as Fact + self.places[process.0].1.start + location as Fact
    }

    pub fn locations(&self) -> impl Iterator<Item = (Slot, Fact)> {
        self.places.iter().map(|(slot, facts)| (*slot, self.tests.len() as Fact + facts.start))
    }

    /// The fact for a test of one of the bodies.
    pub fn number(&self, test: &Term) -> Fact {
        let among_tests = || self.tests.get_index_of(test).expect("each test is numbered") as Fact;
        self.as_location(test).map_or_else(among_tests, |(id, at)| self.at(id, at))
    }

    fn as_location(&self, test: &Term) -> Option<(ProcessId, i32)> {
        let (slot, location) = test.as_equality()?;
        let process = *self.process_of.get(&slot)?;
        (0..self.places[process.0].1.len() as i32)
            .contains(&location)
            .then_some((process, location))
    }

    /// The tests that may read one of `slots`.
    pub fn reading(&self, slots: &[Range<Slot>]) -> impl Iterator<Item = (Fact, &Term)> {
        let all = (0..).zip(&self.tests);
        all.filter_map(|(fact, (test, reads))| overlap(reads, slots).then_some((fact, test)))
    }

    /// A test that faults holds, as a guard does.
    pub fn into_tests(self) -> Vec<Predicate> {
        let predicate = |condition| Predicate { condition, if_it_faults: Some(true) };
        self.tests.into_keys().map(predicate).collect()
    }
}

/// Whether two sorted lists of ranges have a slot in common.
pub fn overlap(mut one: &[Range<Slot>], mut other: &[Range<Slot>]) -> bool {
    while let ([a, later @ ..], [b, ..]) = (one, other) {
        match a.end <= b.start {
            true => one = later,
            false if a.start < b.end => return true,
            false => other = &other[1..],
        }
    }
    false
}
