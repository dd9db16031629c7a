//! Carries out a plan: which algorithm runs, and how its verdict is shown.

use super::plan::Plan;
use crate::engine::{Algorithm, Path, Reach, Settings, explain};
use crate::explicit::algorithms::full_ctl::Labelling;
use crate::explicit::algorithms::no_graph::NoGraph;
use crate::explicit::algorithms::path_rule::LassoKind;
use crate::explicit::algorithms::peel::Peel;
use crate::explicit::algorithms::reachability::{self, Exploration, Reached, Targets};
use crate::explicit::algorithms::rg::Rg;
use crate::explicit::algorithms::rpg::Rpg;
use crate::explicit::algorithms::waiting::{self, Violation};
use crate::explicit::algorithms::walk::{Interludes, Walk};
use crate::explicit::algorithms::{fair, map, ndfs, owcty, walk};
use crate::explicit::search::{
    CALLER, Decision, Discovery, Mark, Objective, Search, Visit, forward,
};
use crate::explicit::store::{Key, StateId};
use crate::explicit::trace::{self, CycleLocation, Destination, StoredPath};
use crate::formula::{Ctl, Liveness, evaluate};
use crate::machine::Stop;

/// How to find the path that shows a verdict. It holds only what that needs, so the labels of the
/// search are freed before it runs.
pub enum Evidence<'s, 'p> {
    /// A stored state. This borrows only the plan, so it can be sought when the store is gone.
    State(Destination<'p>),
    /// A state that a walk has reached outside the store.
    Walk(Destination<'p>, Walk),
    /// A lasso, or the path of a nested formula.
    Deferred(Box<dyn FnOnce() -> Result<Option<Path>, Stop> + 's>),
}

/// An algorithm's verdict on one property.
pub struct Finding<'s, 'p> {
    pub holds: bool,
    pub decided_by: Algorithm,
    pub evidence: Option<Evidence<'s, 'p>>,
}

impl<'s, 'p> Finding<'s, 'p> {
    /// The verdict of a property that holds unless there is evidence against it.
    fn unless(evidence: Option<Evidence<'s, 'p>>, decided_by: Algorithm) -> Self {
        Self { holds: evidence.is_none(), decided_by, evidence }
    }

    fn negated_if(self, negated: bool) -> Self {
        Self { holds: self.holds != negated, ..self }
    }
}

/// The verdict on each property of a plan.
pub fn decide<'s, 'p: 's>(
    search: &'s Search<'s>,
    plan: &'p Plan<'p>,
    settings: Settings,
) -> Vec<Result<Finding<'s, 'p>, Stop>> {
    let (ranks, algorithm) = (search.ranks(), settings.algorithm);
    let verdict = match plan {
        Plan::Reachability(targets) => return decide_reachability(search, targets, settings),
        Plan::Explore { alarm } => ranks.together(|| {
            forward(search, &Exploration { alarm: *alarm }, &())?;
            Ok(Finding::unless(None, algorithm))
        }),
        Plan::Liveness { question, negated } => ranks
            .together(|| decide_liveness(search, question, algorithm))
            .map(|verdict| verdict.negated_if(*negated)),
        Plan::Buchi { accepting } => ranks.together(|| decide_buchi(search, *accepting, algorithm)),
        Plan::FullCtl(formula) => ranks.together(|| decide_full_ctl(search, formula)),
    };
    vec![verdict]
}

fn decide_reachability<'s, 'p: 's>(
    search: &'s Search<'s>,
    targets: &'p Targets<'p>,
    settings: Settings,
) -> Vec<Result<Finding<'s, 'p>, Stop>> {
    let findings = reachability::find(search, targets, settings.walks_to_states());
    let verdict = |(property, finding): (&'p Reach, Result<Option<Reached>, Stop>)| {
        let destination = Destination::Target(&targets.through, &property.target);
        let evidence = finding?.map(|reached| match reached {
            Reached::Stored => Evidence::State(destination),
            Reached::ByWalk(walk) => Evidence::Walk(destination, walk),
        });
        Ok(Finding::unless(evidence, settings.algorithm).negated_if(!property.is_invariant))
    };
    targets.properties.iter().zip(findings).map(verdict).collect()
}

fn decide_full_ctl<'s, 'p>(
    search: &'s Search<'s>,
    formula: &'s Ctl,
) -> Result<Finding<'s, 'p>, Stop> {
    let mut labelling = Labelling::new(search)?;
    let holds = labelling.decide(formula)?;
    let path = Box::new(move || explain(StoredPath::new(search, labelling), formula, holds));
    Ok(Finding { holds, decided_by: Algorithm::Rg, evidence: Some(Evidence::Deferred(path)) })
}

fn decide_liveness<'s, 'p: 's>(
    search: &'s Search<'s>,
    question: &'p Liveness,
    algorithm: Algorithm,
) -> Result<Finding<'s, 'p>, Stop> {
    let violation = match algorithm {
        Algorithm::Rg => waiting::check(search, question, Rg::new(search), false)?,
        Algorithm::Rpg => waiting::check(search, question, Rpg, false)?,
        Algorithm::NoGraph => waiting::check(search, question, NoGraph, false)?,
        Algorithm::Auto => match walk::from_root(search, LassoKind::Waiting(question))? {
            Some(discovery) => Some(Violation::Discovered(discovery)),
            None => waiting::check(search, question, Peel, true)?,
        },
        Algorithm::Peel => waiting::check(search, question, Peel, false)?,
        Algorithm::Owcty | Algorithm::Map | Algorithm::Ndfs | Algorithm::Symbolic => {
            unreachable!("these algorithms get a product, or another engine")
        }
    };
    let decided_by = match (algorithm, &violation) {
        (Algorithm::Auto, None | Some(Violation::Leftover(_))) => Algorithm::Peel,
        _ => algorithm,
    };
    let kind = LassoKind::Waiting(question);
    let location = match violation {
        None => None,
        Some(Violation::Discovered(Discovery::State)) => {
            return Ok(Finding::unless(
                Some(Evidence::State(Destination::Stuck(question))),
                decided_by,
            ));
        }
        Some(Violation::Discovered(Discovery::Cycle(state))) => Some(CycleLocation::Through(state)),
        Some(Violation::Leftover(left)) => match search.options.fairness {
            Some(fairness) => {
                fair::waiting(search, fairness, question, left)?.map(CycleLocation::Fair)
            }
            // Peeling removes states from the front, and the others clear them from the back.
            None if decided_by == Algorithm::Peel => Some(CycleLocation::After(left)),
            None => Some(CycleLocation::Before(left.into())),
        },
    };
    Ok(Finding::unless(location.map(|location| lasso(search, kind, location)), decided_by))
}

fn lasso<'s, 'p>(
    search: &'s Search<'s>,
    kind: LassoKind<'s>,
    location: CycleLocation,
) -> Evidence<'s, 'p> {
    Evidence::Deferred(Box::new(move || {
        trace::lasso(search, &search.initial, kind, location).map(Some)
    }))
}

fn decide_buchi<'s, 'p>(
    search: &'s Search<'s>,
    atom: usize,
    algorithm: Algorithm,
) -> Result<Finding<'s, 'p>, Stop> {
    let kind = LassoKind::Accepting(atom);
    let refuted_by = |location: Option<CycleLocation>, decided_by| {
        Finding::unless(location.map(|location| lasso(search, kind, location)), decided_by)
    };
    let through = |on_cycle: Option<StateId>| {
        let location = on_cycle.map(|id| {
            let mut state = Vec::new();
            search.store.client(CALLER).read(&[id], &mut state);
            CycleLocation::Through(state.into())
        });
        refuted_by(location, algorithm)
    };
    let discovery = match algorithm {
        Algorithm::Ndfs => return Ok(through(ndfs::find_cycle(search, atom)?)),
        Algorithm::Auto => match walk::from_root(search, kind)? {
            None => forward(search, &WithWalks(Interludes::new(search, kind)), &())?,
            found => found,
        },
        _ => forward(search, &Exploration { alarm: None }, &())?,
    };
    if let Some(Discovery::Cycle(state)) = discovery {
        return Ok(refuted_by(Some(CycleLocation::Through(state)), algorithm));
    }
    search.enter_backward();
    let accepting =
        search.select_states(|_, state| evaluate(&Ctl::Atom(atom), search.space, state, false))?;
    if algorithm == Algorithm::Map {
        return Ok(through(map::find_cycle(search, accepting.0)?));
    }
    let location = match search.options.fairness {
        Some(fairness) => fair::accepting(search, fairness, &accepting.0)?.map(CycleLocation::Fair),
        None => owcty::survivors(search, accepting)?.map(CycleLocation::After),
    };
    Ok(refuted_by(location, Algorithm::Owcty))
}

/// An exploration that pauses now and then to look for an accepting cycle.
struct WithWalks<'a>(Interludes<'a>);

impl Objective for WithWalks<'_> {
    #[inline]
    fn visit(&self, _: &Visit<'_>, _: Key, _: Mark) -> Result<Decision, Stop> {
        Ok(Decision::Follow)
    }

    fn interlude(
        &self,
        visit: &Visit<'_>,
        _: Decision,
        visited: u64,
    ) -> Result<Option<Discovery>, Stop> {
        self.0.look(visit, false, visited)
    }
}
