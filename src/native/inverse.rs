//! Plans for undoing steps.
//!
//! A step is undone one write at a time, the last first. Each write gets back every value that it
//! may have overwritten, and a candidate lives on only if the write, made again, gives what is
//! there. A state fixes all that happens in a step from it, so no source is found twice.
//!
//! Each way through the `if`s of a step is undone by itself, with their conditions as tests.

use super::layout::{Coding, Layout};
use crate::dve::model::BinaryOp::{Add, Subtract};
use crate::ir::{Bounds, Cell, Interval, Program, Role, Rule, Statement, Term, Write};
use crate::machine::monitor::Monitor;
use crate::space::Step;

/// The most candidates to try for one step into one state: all the values of one `int`.
const MOST_CANDIDATES: u64 = 1 << 16;
/// Undoing takes code for every pair of a sender and a receiver, and for every pair of writes to an
/// array. These bound its size.
const MOST_PAIRS: usize = 100_000;
const MOST_WRITES: usize = 256;
const MOST_PATHS: usize = 256;

/// How to undo a transition, or a rendezvous.
pub(super) struct Inverse<'p> {
    /// The transition, or the sender.
    pub rule: &'p Rule,
    pub step: Step,
    /// Tests that hold after the step.
    pub after: Vec<Term>,
    /// In the order in which the step makes them.
    pub writes: Vec<Undo>,
    /// Tests that hold before the step, but for those that are in `after`.
    pub before: Vec<Term>,
}

pub(super) struct Undo {
    pub write: Write,
    /// Tests that hold just after it.
    pub after: Vec<Term>,
    /// The values that it may have overwritten.
    pub old: Interval,
    /// Its coding, if it is a value of the source state and `old` has fewer codes than values.
    pub codes: Option<Coding>,
    /// The overwritten value in terms of the state just after the write, if that tells it.
    pub solution: Option<Term>,
    /// The index depends on what was overwritten, so each has to be tried.
    pub lost_index: bool,
}

pub(super) fn plan<'p>(
    program: &'p Program,
    layout: &Layout,
    monitor: &Monitor,
) -> Result<Vec<Inverse<'p>>, String> {
    if program.property.is_some() {
        return Err("the steps of a product with a property process cannot be undone".to_owned());
    }
    if program.synchronous {
        return Err("the steps of a synchronous system cannot be undone".to_owned());
    }
    let mut bounds = Bounds::new(program, layout.ranges());
    let (mut inverses, mut pairs) = (Vec::new(), 0);
    let go_on = || monitor.check().map_err(|stop| stop.to_string());
    for rule in &program.rules {
        go_on()?;
        match &rule.role {
            Role::Alone | Role::Dequeue(_) => {
                inverses.extend(invert(layout, &mut bounds, &[rule], &rule.writes)?)
            }
            Role::Receive { .. } => {}
            Role::Send { channel, .. } => {
                for receiver in program.partners(*channel, rule) {
                    go_on()?;
                    pairs += 1;
                    if pairs > MOST_PAIRS {
                        let name = &rule.name;
                        return Err(format!(
                            "there are more than {MOST_PAIRS} pairs of a sender and a receiver to \
                             undo, counting up to `{name}`"
                        ));
                    }
                    if program.can_meet(rule, receiver) {
                        let (both, writes) = ([rule, receiver], rule.writes_with(receiver));
                        inverses.extend(invert(layout, &mut bounds, &both, &writes)?);
                    }
                }
            }
        }
    }
    inverses.sort_by_key(|inverse| (inverse.rule.process, inverse.rule.target));
    Ok(inverses)
}

/// The inverses of the step in which `rules` run `statements`.
fn invert<'p>(
    layout: &Layout,
    bounds: &mut Bounds,
    rules: &[&'p Rule],
    statements: &[Statement],
) -> Result<Vec<Inverse<'p>>, String> {
    let refusal = |reason: String| {
        let names: Vec<_> = rules.iter().map(|rule| format!("`{}`", rule.name)).collect();
        format!("{} cannot be undone: {reason}", names.join(" with "))
    };
    let is_dequeue = matches!(rules[0].role, Role::Dequeue(_));
    if Statement::cells(statements).count() > MOST_WRITES || is_dequeue {
        return Err(refusal(format!("it makes more than {MOST_WRITES} assignments")));
    }
    let start = Path { writes: Vec::new(), conditions: vec![Vec::new()] };
    let paths = Path::extend(vec![start], statements).ok_or_else(|| {
        refusal(format!("there are more than {MOST_PATHS} ways through its `if`s"))
    })?;
    let inverses = paths.into_iter().map(|path| invert_path(layout, bounds, rules, path));
    inverses.filter_map(Result::transpose).collect::<Result<_, _>>().map_err(refusal)
}

/// One way through the `if`s of a step.
#[derive(Clone)]
struct Path {
    writes: Vec<Write>,
    /// The tests that hold after none of the writes, after one, and so on.
    conditions: Vec<Vec<Term>>,
}

impl Path {
    /// The ways on from `paths` through the statements, or `None` if they are too many.
    fn extend(mut paths: Vec<Self>, statements: &[Statement]) -> Option<Vec<Self>> {
        for statement in statements {
            match statement {
                Statement::Write(write) => paths.iter_mut().for_each(|path| {
                    path.writes.push(write.clone());
                    path.conditions.push(Vec::new());
                }),
                Statement::If { condition, then, otherwise } => {
                    let branch = |test: &Term, statements: &[Statement]| {
                        Self::extend(
                            paths.iter().map(|it| it.such_that(test)).collect(),
                            statements,
                        )
                    };
                    let negation = condition.clone().equals(0);
                    paths = [branch(condition, then)?, branch(&negation, otherwise)?].concat();
                }
            }
            if paths.len() > MOST_PATHS {
                return None;
            }
        }
        Some(paths)
    }

    /// A test that reads nothing written so far is as good as part of the guard.
    fn such_that(&self, test: &Term) -> Self {
        let is_late = test.reads(|cell| self.writes.iter().any(|write| write.cell.overlaps(cell)));
        let mut path = self.clone();
        let tests = &mut path.conditions[if is_late { self.writes.len() } else { 0 }];
        test.clone().split_conjuncts(tests);
        path
    }
}

/// `None` if no step takes the path and succeeds.
fn invert_path<'p>(
    layout: &Layout,
    bounds: &mut Bounds,
    rules: &[&'p Rule],
    path: Path,
) -> Result<Option<Inverse<'p>>, String> {
    let program = bounds.program();
    let Path { writes, mut conditions } = path;
    let mut tests: Vec<_> = rules.iter().map(|rule| program.at_source(rule)).collect();
    tests.extend(rules.iter().flat_map(|rule| &rule.guard).cloned());
    if !rules[0].committed {
        program.urgent.clone().equals(0).split_conjuncts(&mut tests);
    }
    tests.append(&mut conditions[0]);

    let start = bounds.mark();
    let mut undos = Vec::new();
    let possible = tests.iter().all(|test| bounds.assume(test))
        && (0..writes.len()).all(|position| {
            let (earlier, write) = (&writes[..position], &writes[position]);
            let lost_index = loses_index(earlier, write);
            let slot = write.cell.slots().start;
            let (old, coding) = (bounds.of(slot), layout.slot_fields[slot].coding);
            let is_first = !earlier.iter().any(|other| other.cell.overlaps(&write.cell));
            undos.push(Undo {
                write: write.clone(),
                after: conditions[position + 1].clone(),
                old,
                codes: (is_first && coding.wraps && coding.mask() < old.count()).then_some(coding),
                solution: subtracted(write)
                    .filter(|_| !lost_index)
                    .or_else(|| copied(earlier, write)),
                lost_index,
            });
            let value = bounds.range(&write.value);
            bounds.write(&write.cell, value)
                && conditions[position + 1].iter().all(|test| bounds.assume(test))
        });
    bounds.rewind(start);
    if !possible {
        return Ok(None);
    }
    let candidates = undos.iter().map(Undo::candidates).fold(1, u64::saturating_mul);
    if candidates > MOST_CANDIDATES {
        return Err(format!(
            "the values that it overwrites could be any of {candidates} or more combinations, and \
             at most {MOST_CANDIDATES} are tried"
        ));
    }

    let is_written = |cell: &Cell| writes.iter().any(|write| write.cell.overlaps(cell));
    let (before, kept): (Vec<_>, _) = tests.into_iter().partition(|test| test.reads(is_written));
    Ok(Some(Inverse {
        rule: rules[0],
        step: rules[0].step.answered_by(rules[rules.len() - 1].step),
        after: constants_left_by(&writes).chain(kept).collect(),
        writes: undos,
        before,
    }))
}

impl Inverse<'_> {
    /// A measure of the code that it needs, like [`Rule::size`].
    pub fn size(&self) -> usize {
        let between = self.writes.iter().flat_map(|undo| &undo.after);
        let tests = self.after.iter().chain(&self.before).chain(between).map(Term::size);
        8 + tests.chain(self.writes.iter().map(|undo| 2 * undo.write.size())).sum::<usize>()
    }
}

impl Undo {
    fn candidates(&self) -> u64 {
        let indices = if self.lost_index { self.write.cell.slots().len() as u64 } else { 1 };
        let values = self.codes.map_or(self.old.count(), |coding| coding.mask() + 1);
        if self.solution.is_some() { indices } else { indices * values }
    }
}

/// Tests for the numbers that the writes leave in slots.
fn constants_left_by(writes: &[Write]) -> impl Iterator<Item = Term> {
    writes.iter().enumerate().filter_map(|(position, write)| {
        let (Cell::Slot(slot), Term::Number(number)) = (&write.cell, &write.value) else {
            return None;
        };
        let stays = !writes[position + 1..].iter().any(|later| later.cell.overlaps(&write.cell));
        stays.then(|| Term::slot(*slot).equals(*number))
    })
}

/// Undoes `x = x + a - b` with `x - a + b`.
fn subtracted(write: &Write) -> Option<Term> {
    let itself = Term::Read(write.cell.clone());
    let Term::Chain(first, rest) = &write.value else { return None };
    let operations =
        std::iter::once((Add, &**first)).chain(rest.iter().map(|(op, term)| (*op, term)));
    let (mut old, mut occurrences) = (itself.clone(), 0);
    for (op, term) in operations {
        match op {
            Add if *term == itself => occurrences += 1,
            _ if term.reads(|cell| cell.overlaps(&write.cell)) => return None,
            Add => old = old.then(Subtract, term.clone()),
            Subtract => old = old.then(Add, term.clone()),
            _ => return None,
        }
    }
    (occurrences == 1).then_some(old)
}

/// Finds the old value of `x` in `y` after `y = x`, as in a swap or in a queue that moves up.
fn copied(earlier: &[Write], write: &Write) -> Option<Term> {
    let Cell::Slot(slot) = write.cell else { return None };
    let unwritten = earlier.iter().rposition(|other| other.cell.overlaps(&write.cell));
    let since = &earlier[unwritten.map_or(0, |last| last + 1)..];
    since.iter().enumerate().find_map(|(position, copy)| {
        let Cell::Slot(keeper) = copy.cell else { return None };
        let is_kept = || !since[position + 1..].iter().any(|later| later.cell.overlaps(&copy.cell));
        (copy.value == Term::slot(slot) && is_kept()).then(|| Term::slot(keeper))
    })
}

fn loses_index(earlier: &[Write], write: &Write) -> bool {
    let Cell::Element(_, index) = &write.cell else { return false };
    let since = if write.early_index { earlier } else { &[] };
    index.reads(|cell| since.iter().chain([write]).any(|write| write.cell.overlaps(cell)))
}
