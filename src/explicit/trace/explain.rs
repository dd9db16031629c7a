//! The path of a nested formula, among the stored states.

use super::levels::LevelSearch;
use super::stored_path::to_path;
use super::{CycleLocation, lasso};
use crate::engine::{LabelledPath, Path};
use crate::explicit::algorithms::fair;
use crate::explicit::algorithms::full_ctl::Labelling;
use crate::explicit::algorithms::path_rule::{LassoKind, Move};
use crate::explicit::algorithms::state_set::StateSet;
use crate::explicit::search::{CALLER, Expander, Search, Visit};
use crate::explicit::store::StateId;
use crate::formula::Ctl;
use crate::machine::Stop;

pub struct StoredPath<'a> {
    search: &'a Search<'a>,
    labelling: Labelling<'a>,
    path: Path,
}

impl<'a> StoredPath<'a> {
    pub fn new(search: &'a Search<'a>, labelling: Labelling<'a>) -> Self {
        Self { search, labelling, path: Path::through(vec![search.initial.clone()]) }
    }

    fn end(&self) -> Result<StateId, Stop> {
        self.search.id_of(self.path.end())
    }

    fn go_until(
        &mut self,
        within: &StateSet,
        is_there: impl Fn(StateId, &Visit<'_>) -> bool + Sync,
    ) -> Result<bool, Stop> {
        let rule = |id, visit: &Visit<'_>, _| {
            Ok(if within.contains(id) { Move::when(is_there(id, visit), true) } else { Move::Stop })
        };
        let route = LevelSearch::stored(self.search, &rule).route_from(self.end()?)?;
        let Some(route) = route else { return Ok(false) };
        self.path.append(to_path(self.search, &route)?);
        Ok(true)
    }
}

impl<'a> LabelledPath<'a> for StoredPath<'a> {
    type Set = StateSet;

    fn states(&mut self, formula: &'a Ctl, value: bool) -> Result<StateSet, Stop> {
        let set = self.labelling.label(formula)?;
        Ok(if value { set } else { set.complement() })
    }

    fn steps(&self) -> usize {
        self.path.steps()
    }

    fn ends_in(&self, set: &StateSet) -> Result<bool, Stop> {
        Ok(set.contains(self.end()?))
    }

    fn step_into(&mut self, there: &StateSet) -> Result<(), Stop> {
        let mut route = vec![self.end()?];
        Expander::new(self.search, CALLER).successors(&[route[0]], |next| {
            route.extend(next.all.iter().find(|&&id| there.contains(id)));
        })?;
        self.path.append(to_path(self.search, &route)?);
        Ok(())
    }

    fn go(&mut self, within: &StateSet, there: &StateSet) -> Result<bool, Stop> {
        self.go_until(within, |id, _| there.contains(id))
    }

    fn stay(&mut self, within: &StateSet) -> Result<(), Stop> {
        if self.go_until(within, |_, visit| visit.is_deadlock())? {
            return Ok(());
        }
        let search = self.search;
        let location = match search.options.fairness {
            Some(fairness) => {
                let states = search.select(|id| within.contains(id))?;
                let component = fair::reached(search, fairness, self.end()?, states)?;
                CycleLocation::Fair(component.ok_or_else(Stop::no_path)?)
            }
            None => CycleLocation::Before(within.clone()),
        };
        self.path.append(lasso(search, self.path.end(), LassoKind::Within(within), location)?);
        Ok(())
    }

    fn into_path(self) -> Path {
        self.path
    }
}
