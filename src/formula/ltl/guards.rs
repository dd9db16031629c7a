//! Sets of letters, as binary decision diagrams (Bryant). A letter gives each proposition a value.
//!
//! Every stage of the translation works on guards, so they also carry its budget.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::limits::{Budget, CUBES, Limited, TooLarge};

/// The steps charged for a new entry in a table, which makes the budget a bound on memory too.
pub const ENTRY_STEPS: usize = 24;

/// A set of letters. Equal sets have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard(u32);

impl Guard {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

/// A conjunction of literals. Bit `i` stands for proposition `i` of the automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cube {
    pub required_true: u64,
    pub required_false: u64,
}

impl Cube {
    /// Whether the cube holds where just the propositions in `letter` do.
    pub fn admits(self, letter: u64) -> bool {
        letter & self.required_true == self.required_true && letter & self.required_false == 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    proposition: u32,
    /// What is left where the proposition is false, and where it is true.
    branches: [Guard; 2],
    /// The paths from here to `TRUE`.
    paths: u32,
}

pub struct Guards {
    pub budget: Budget,
    nodes: IndexSet<Node, FxBuildHasher>,
    choices: FxHashMap<[Guard; 3], Guard>,
}

impl Guards {
    pub fn new() -> Self {
        let leaf = |id: Guard| Node { proposition: u32::MAX, branches: [id; 2], paths: id.0 };
        let nodes = IndexSet::from_iter([leaf(Guard::FALSE), leaf(Guard::TRUE)]);
        Self { budget: Budget::WHOLE, nodes, choices: FxHashMap::default() }
    }

    /// Runs a stage that the translation can do without, on a budget of its own.
    pub fn attempt<T>(&mut self, stage: impl FnOnce(&mut Self) -> Limited<T>) -> Option<T> {
        let budget = std::mem::replace(&mut self.budget, Budget::ATTEMPT);
        let result = stage(self);
        self.budget = budget;
        result.ok()
    }

    pub fn proposition(&mut self, number: usize) -> Guard {
        self.branch(number as u32, [Guard::FALSE, Guard::TRUE])
    }

    pub fn not(&mut self, guard: Guard) -> Limited<Guard> {
        self.choose(guard, Guard::FALSE, Guard::TRUE)
    }

    pub fn and(&mut self, left: Guard, right: Guard) -> Limited<Guard> {
        self.choose(left, right, Guard::FALSE)
    }

    pub fn or(&mut self, left: Guard, right: Guard) -> Limited<Guard> {
        self.choose(left, Guard::TRUE, right)
    }

    pub fn minus(&mut self, left: Guard, right: Guard) -> Limited<Guard> {
        self.choose(right, Guard::FALSE, left)
    }

    /// The letters on which `left` implies `right`.
    pub fn imply(&mut self, left: Guard, right: Guard) -> Limited<Guard> {
        self.choose(left, right, Guard::TRUE)
    }

    pub fn is_subset(&mut self, left: Guard, right: Guard) -> Limited<bool> {
        Ok(self.imply(left, right)? == Guard::TRUE)
    }

    pub fn overlap(&mut self, left: Guard, right: Guard) -> Limited<bool> {
        Ok(self.and(left, right)? != Guard::FALSE)
    }

    /// A bound on the number of [cubes](Self::cubes) that costs nothing.
    pub fn most_cubes(&self, guard: Guard) -> usize {
        self.node(guard).paths as usize
    }

    /// The guard as a disjunction from which no cube and no literal can be dropped.
    pub fn cubes(&mut self, guard: Guard) -> Limited<Vec<Cube>> {
        let mut cubes = Vec::new();
        self.cover(guard, guard, Cube::default(), &mut cubes)?;
        Ok(cubes)
    }

    /// Adds cubes, each joined to `prefix`, that cover all of `least` and nothing outside `most`
    /// (Minato and Morreale). Returns what they cover.
    fn cover(
        &mut self,
        least: Guard,
        most: Guard,
        prefix: Cube,
        cubes: &mut Vec<Cube>,
    ) -> Limited<Guard> {
        if least == Guard::FALSE {
            return Ok(Guard::FALSE);
        }
        if most == Guard::TRUE {
            cubes.push(prefix);
            return if cubes.len() > CUBES { Err(TooLarge::Cubes) } else { Ok(Guard::TRUE) };
        }
        let (top, [least, most]) = self.split([least, most]);
        let with_literal = [
            Cube { required_false: prefix.required_false | 1 << top, ..prefix },
            Cube { required_true: prefix.required_true | 1 << top, ..prefix },
        ];
        let (mut covered, mut left_over) = ([Guard::FALSE; 2], Guard::FALSE);
        for side in 0..2 {
            let needs_literal = self.minus(least[side], most[1 - side])?;
            covered[side] = self.cover(needs_literal, most[side], with_literal[side], cubes)?;
            let missed = self.minus(least[side], covered[side])?;
            left_over = self.or(left_over, missed)?;
        }
        let on_both_sides = self.and(most[0], most[1])?;
        let shared = self.cover(left_over, on_both_sides, prefix, cubes)?;
        let covered = self.branch(top, covered);
        self.or(covered, shared)
    }

    /// If, then, else.
    fn choose(&mut self, test: Guard, then: Guard, otherwise: Guard) -> Limited<Guard> {
        self.budget.spend(1)?;
        if test == Guard::TRUE || then == otherwise {
            return Ok(then);
        }
        if test == Guard::FALSE {
            return Ok(otherwise);
        }
        if (then, otherwise) == (Guard::TRUE, Guard::FALSE) {
            return Ok(test);
        }
        let key = [test, then, otherwise];
        if let Some(&known) = self.choices.get(&key) {
            return Ok(known);
        }
        self.budget.spend(ENTRY_STEPS)?;
        let (top, [test, then, otherwise]) = self.split(key);
        let low = self.choose(test[0], then[0], otherwise[0])?;
        let high = self.choose(test[1], then[1], otherwise[1])?;
        let result = self.branch(top, [low, high]);
        self.choices.insert(key, result);
        Ok(result)
    }

    /// The first proposition that any of the guards reads, and the branches of each on it.
    fn split<const N: usize>(&self, guards: [Guard; N]) -> (u32, [[Guard; 2]; N]) {
        let top = guards.iter().fold(u32::MAX, |top, &guard| top.min(self.node(guard).proposition));
        let branches = |guard| match self.node(guard) {
            node if node.proposition == top => node.branches,
            _ => [guard; 2],
        };
        (top, guards.map(branches))
    }

    fn branch(&mut self, proposition: u32, branches @ [low, high]: [Guard; 2]) -> Guard {
        if low == high {
            return low;
        }
        let paths = self.node(low).paths.saturating_add(self.node(high).paths);
        Guard(self.nodes.insert_full(Node { proposition, branches, paths }).0 as u32)
    }

    fn node(&self, guard: Guard) -> Node {
        self.nodes[guard.0 as usize]
    }
}
