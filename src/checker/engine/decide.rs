//! Carries out a plan: which algorithm runs, and how its verdict is shown.

use super::plan::Plan;
use crate::algorithms::full_ctl::Labelling;
use crate::algorithms::no_graph::NoGraph;
use crate::algorithms::peel::Peel;
use crate::algorithms::rg::Rg;
use crate::algorithms::rpg::Rpg;
use crate::algorithms::safety::Exploration;
use crate::algorithms::waiting::{self, Violation};
use crate::algorithms::walk::{self, Quarry};
use crate::algorithms::{Algorithm, map, ndfs, owcty, product};
use crate::formula::{Ctl, Liveness};
use crate::machine::Stop;
use crate::search::{Call, Decision, Discovery, Objective, Search, Visit, evaluate, forward};
use crate::store::{Key, StateId};
use crate::trace;
use crate::trace::Path;

/// Looks for the path that shows a verdict. It holds only what that needs, so the labels of the
/// search are freed before it runs.
pub type Tracer<'a> = Box<dyn FnOnce() -> Result<Option<Path>, Stop> + 'a>;

pub struct Verdict<'a> {
    pub holds: bool,
    pub decided_by: Algorithm,
    pub tracer: Option<Tracer<'a>>,
}

impl<'a> Verdict<'a> {
    /// The verdict of a property that holds unless there is `evidence`, which `trace` shows.
    fn unless<E: 'a>(
        evidence: Option<E>,
        decided_by: Algorithm,
        trace: impl FnOnce(E) -> Result<Path, Stop> + 'a,
    ) -> Self {
        let tracer = evidence.map(|evidence| Box::new(|| trace(evidence).map(Some)) as Tracer<'a>);
        Self { holds: tracer.is_none(), decided_by, tracer }
    }

    fn negated_if(self, negated: bool) -> Self {
        Self { holds: self.holds != negated, ..self }
    }
}

pub fn decide<'a>(
    search: &'a Search<'a>,
    plan: &'a Plan<'a>,
    algorithm: Algorithm,
) -> Result<Verdict<'a>, Stop> {
    Ok(match plan {
        Plan::Explore { alarm } => {
            forward(search, &Exploration { alarm: *alarm }, &())?;
            Verdict { holds: true, decided_by: algorithm, tracer: None }
        }
        Plan::Reachability { question, negated } => {
            let found = forward(search, question, &())?;
            let unreachable =
                Verdict::unless(found, algorithm, |_| trace::to_target(search, question));
            unreachable.negated_if(!negated)
        }
        Plan::Liveness { question, negated } => {
            decide_liveness(search, question, algorithm)?.negated_if(*negated)
        }
        Plan::Buchi { accepting } => decide_buchi(search, *accepting, algorithm)?,
        Plan::Product { negated, .. } => {
            decide_buchi(search, product::ACCEPTING, algorithm)?.negated_if(*negated)
        }
        Plan::FullCtl(formula) => {
            let mut labelling = Labelling::new(search)?;
            let holds = labelling.decide(formula)?;
            let tracer = Box::new(move || trace::explain(search, labelling, formula, holds));
            Verdict { holds, decided_by: Algorithm::Rg, tracer: Some(tracer) }
        }
    })
}

fn decide_liveness<'a>(
    search: &'a Search<'a>,
    question: &'a Liveness,
    algorithm: Algorithm,
) -> Result<Verdict<'a>, Stop> {
    let violation = match algorithm {
        Algorithm::Rg => waiting::check(search, question, Rg::new(search), false)?,
        Algorithm::Rpg => waiting::check(search, question, Rpg::new(search), false)?,
        Algorithm::NoGraph => waiting::check(search, question, NoGraph, false)?,
        Algorithm::Auto => match walk::from_root(search, Quarry::Waiting(question))? {
            Some(discovery) => Some(Violation::Discovered(discovery)),
            None => waiting::check(search, question, Peel, true)?,
        },
        Algorithm::Peel => waiting::check(search, question, Peel, false)?,
        Algorithm::Owcty | Algorithm::Map | Algorithm::Ndfs => {
            unreachable!("the plan gives these algorithms a product")
        }
    };
    let decided_by = match (algorithm, &violation) {
        (Algorithm::Auto, None | Some(Violation::Leftover(_))) => Algorithm::Peel,
        _ => algorithm,
    };
    let show = |violation: Violation| trace::of_violation(search, question, violation);
    Ok(Verdict::unless(violation, decided_by, show))
}

fn decide_buchi<'a>(
    search: &'a Search<'a>,
    atom: usize,
    algorithm: Algorithm,
) -> Result<Verdict<'a>, Stop> {
    let through = |on_cycle: Option<StateId>| {
        Verdict::unless(on_cycle, algorithm, |id| trace::lasso_through(search, id))
    };
    let discovery = match algorithm {
        Algorithm::Ndfs => return Ok(through(ndfs::find_cycle(search, atom)?)),
        Algorithm::Auto => match walk::from_root(search, Quarry::Accepting(atom))? {
            None => forward(search, &WithWalks { search, atom }, &())?,
            found => found,
        },
        _ => forward(search, &Exploration { alarm: None }, &())?,
    };
    if let Some(Discovery::Cycle(state)) = discovery {
        let show = |state: Box<[u64]>| trace::lasso_through(search, search.id_of(&state)?);
        return Ok(Verdict::unless(Some(state), algorithm, show));
    }
    search.enter_backward();
    let accepting =
        search.select_states(|_, state| evaluate(&Ctl::Atom(atom), search.space, state, false))?;
    if algorithm == Algorithm::Map {
        return Ok(through(map::find_cycle(search, accepting.0)?));
    }
    let survivors = owcty::survivors(search, accepting)?;
    Ok(Verdict::unless(survivors, Algorithm::Owcty, |survivors| {
        trace::lasso_among(search, &survivors)
    }))
}

/// An exploration that pauses now and then to walk in search of an accepting cycle.
struct WithWalks<'a> {
    search: &'a Search<'a>,
    atom: usize,
}

impl Objective for WithWalks<'_> {
    #[inline]
    fn visit(&self, _: &Visit<'_>, _: Key, _: Call) -> Result<Decision, Stop> {
        Ok(Decision::Follow)
    }

    fn interlude(
        &self,
        visit: &Visit<'_>,
        _: Decision,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        walk::from_frontier(self.search, Quarry::Accepting(self.atom), visit, false, visited)
    }
}
