//! From a term to a generalised automaton (Couvreur, FM 1999), simplified at every level as Gastin
//! and Oddoux's is.
//!
//! A state is a set of terms that must all hold. `p U q` is met by `q` now, or by `p` now and
//! `p U q` next, which postpones its promise.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph, Promise, combinations, explore, give_way, merge, pairs};
use super::guards::{ENTRY_STEPS, Guard};
use super::limits::Limited;
use super::terms::{Form, Term, Terms, Turns};

/// A way to meet some terms: the letters that allow it, and the sorted terms that must hold next.
type Way = Edge<Vec<Term>>;

/// The promise to get through all the [`Turns`] once more. The others are numbered as their `U` is.
const ROUND: Promise = Promise(usize::MAX);

pub fn tableau(term: Term, terms: &mut Terms) -> Limited<Graph> {
    let mut tableau = Tableau { terms, ways: FxHashMap::default() };
    let initial = tableau.state(tableau.terms.conjuncts(term))?;
    Ok(explore(initial, |state| tableau.ways_of_all(state))?.0)
}

struct Tableau<'a> {
    terms: &'a mut Terms,
    ways: FxHashMap<Term, Rc<[Way]>>,
}

impl Tableau<'_> {
    fn ways_of(&mut self, term: Term) -> Limited<Rc<[Way]>> {
        if let Some(known) = self.ways.get(&term) {
            return Ok(known.clone());
        }
        let mut again = Way::new(vec![term], Guard::TRUE);
        let ways = match self.terms.form(term) {
            Form::Now(guard) => vec![Way::new(Vec::new(), guard)],
            Form::Next(later) => {
                vec![Way::new(self.state(self.terms.conjuncts(later))?, Guard::TRUE)]
            }
            Form::And(parts) => self.ways_of_all(&parts)?,
            Form::Or(cases) => {
                let mut ways = Vec::new();
                for &case in cases.iter() {
                    ways.extend_from_slice(&self.ways_of(case)?);
                }
                ways
            }
            Form::Until(hold, goal) => {
                again.postponed.insert(Promise(term.index()), Guard::TRUE);
                let (hold, goal) = (self.ways_of(hold)?, self.ways_of(goal)?);
                [&goal[..], &self.both(&hold, &[again])?].concat()
            }
            Form::Release(release, hold) => {
                let (release, hold) = (self.ways_of(release)?, self.ways_of(hold)?);
                self.both(&hold, &[&release[..], &[again]].concat())?
            }
            Form::Turns(turns) => self.ways_of_turns(&turns)?,
        };
        let ways: Rc<[Way]> = self.simplify(ways)?.into();
        self.ways.insert(term, ways.clone());
        Ok(ways)
    }

    fn ways_of_all(&mut self, parts: &[Term]) -> Limited<Vec<Way>> {
        let mut ways = vec![Way::new(Vec::new(), Guard::TRUE)];
        for &part in parts {
            let of_part = self.ways_of(part)?;
            let combined = self.both(&ways, &of_part)?;
            ways = self.simplify(combined)?;
        }
        Ok(ways)
    }

    fn ways_of_turns(&mut self, turns: &Turns) -> Limited<Vec<Way>> {
        let mut ways = Vec::new();
        for Way { target: pending, guard, .. } in self.ways_of_all(&turns.pending)? {
            let ends_round = pending.is_empty() && turns.turn + 1 == turns.goals.len();
            let next = match pending[..] {
                [] => Turns::new(turns.goals.clone(), (turns.turn + 1) % turns.goals.len()),
                _ => Turns { pending: pending.into(), ..turns.clone() },
            };
            let mut way = Way::new(vec![self.terms.intern(Form::Turns(next))?], guard);
            way.postponed.extend((!ends_round).then_some((ROUND, Guard::TRUE)));
            ways.push(way);
        }
        Ok(ways)
    }

    /// Each way on the left together with each on the right.
    fn both(&mut self, left: &[Way], right: &[Way]) -> Limited<Vec<Way>> {
        let mut ways = Vec::new();
        for (left, right) in combinations(left, right) {
            let guard = self.terms.guards.and(left.guard, right.guard)?;
            if guard == Guard::FALSE {
                continue;
            }
            let target = self.state([&left.target[..], &right.target].concat())?;
            let mut way = Way { guard, ..left.redirected(target) };
            for (&promise, &letters) in &right.postponed {
                let letters = self.terms.guards.or(letters, left.postpones(promise))?;
                way.postponed.insert(promise, letters);
            }
            ways.push(way);
        }
        Ok(ways)
    }

    /// Drops a way on the letters where another asks no more of the future.
    fn simplify(&mut self, ways: Vec<Way>) -> Limited<Vec<Way>> {
        let mut ways = merge(ways, &mut self.terms.guards)?;
        for (worse, better) in pairs(ways.len()) {
            if self.terms.imply_all(&ways[worse].target, &ways[better].target)? {
                give_way(&mut ways, worse, better, &mut self.terms.guards)?;
            }
        }
        ways.retain(|way| way.guard != Guard::FALSE);
        Ok(ways)
    }

    /// The state that asks for all of `parts`. It need not list `q` beside `p R q`, every way of
    /// which includes a way of `q`. Mere implication would not do: it could lose a promise.
    fn state(&mut self, mut parts: Vec<Term>) -> Limited<Vec<Term>> {
        parts.sort_unstable();
        parts.dedup();
        self.terms.guards.budget.spend(ENTRY_STEPS + parts.len())?;
        let mut included = parts.clone();
        while let Some(part) = included.pop() {
            if let Form::Release(_, hold) = self.terms.form(part) {
                let held = self.terms.conjuncts(hold);
                self.terms.guards.budget.spend(held.len() + parts.len())?;
                parts.retain(|part| held.binary_search(part).is_err());
                included.extend(held);
            }
        }
        Ok(parts)
    }
}
