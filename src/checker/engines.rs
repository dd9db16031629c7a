//! Which engine gets which property.

use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;

use super::job::{Check, Share};
use super::portfolio::Portfolio;
use super::{Checker, Property};
use crate::dve::{Atom, Model};
use crate::engine::{Algorithm, Engine, Reach, Refusal, Settings};
use crate::explicit::{ModelEngine, ModelOptions, Reduction};
use crate::formula::Target;
use crate::machine::monitor::Monitor;
use crate::symbolic::{SymbolicModel, SymbolicOptions};

impl Checker {
    /// The checks of some properties, each of which comes with its number. Those that only look
    /// for a kind of state share an engine, if they have one model and one reduction.
    pub(super) fn checks<'a>(
        &self,
        properties: &[(usize, &'a Property)],
        monitor: &'a Monitor,
    ) -> Vec<Check<'a>> {
        let mut engines = Engines { checker: self, monitor, symbolic: Vec::new() };
        // In `verify` the algorithm is only for what needs one. Otherwise it may refuse.
        let may_share = self.verifies || self.settings.suits_reachability();
        let mut shares: Vec<Option<Share>> = properties.iter().map(|_| None).collect();
        for (first, &(_, leader)) in properties.iter().enumerate().filter(|_| may_share) {
            if shares[first].is_none() && leader.as_reach().is_some() {
                let is_alike = |other: &Property| {
                    ptr::eq(other.view.dve(), leader.view.dve())
                        && self.reduction_for(other) == self.reduction_for(leader)
                };
                let group = properties.iter().zip(&mut shares).filter(|(it, _)| is_alike(it.1));
                let group = group.filter_map(|(&(_, it), share)| Some((it, it.as_reach()?, share)));
                engines.share(group.collect());
            }
        }
        let check = |(&(number, property), share): (&(usize, &'a Property), _)| Check {
            number,
            query: property.query(),
            fairness: self.fairness.constraints(property),
            premise: property.premise().cloned(),
            engine: engines.make(property, property.atoms().to_vec()),
            share,
            on_product: None,
        };
        properties.iter().zip(shares).map(check).collect()
    }

    fn reduction_for(&self, property: &Property) -> Reduction {
        match self.reduces {
            true => Reduction::of(
                property.view.dve(),
                property.query(),
                self.settings.algorithm,
                self.fairness.bears_on(property),
            ),
            false => Reduction::NotAsked,
        }
    }

    /// Fails if the symbolic engine is asked for together with what only the explicit one has.
    pub(crate) fn suits_algorithm(&self) -> Result<(), Refusal> {
        match self.settings {
            Settings { algorithm, .. } if algorithm != Algorithm::Symbolic => Ok(()),
            Settings { store: Some(_), .. } => Err(Refusal::NotSymbolic("a store")),
            _ if self.reduces => Err(Refusal::NotSymbolic("partial-order reduction")),
            _ => Ok(()),
        }
    }
}

/// Makes engines, which do nothing until they are asked.
struct Engines<'c, 'a> {
    checker: &'c Checker,
    monitor: &'a Monitor,
    /// The symbolic engines of one model find its states only once.
    symbolic: Vec<(&'a Model, Arc<SymbolicModel<'a>>)>,
}

impl<'a> Engines<'_, 'a> {
    /// Gives each property of a group its share in one engine, which has the atoms of them all.
    fn share(&mut self, group: Vec<(&'a Property, Reach, &mut Option<Share<'a>>)>) {
        let all: IndexSet<&Atom> =
            group.iter().flat_map(|(property, ..)| property.atoms()).collect();
        let engine = self.make(group[0].0, all.iter().copied().cloned().collect());
        for (property, mut reach, share) in group {
            let atoms: Vec<usize> =
                property.atoms().iter().filter_map(|atom| all.get_index_of(atom)).collect();
            if let Target::State(predicate) = &mut reach.target {
                *predicate = predicate.renumbered(&atoms);
            }
            let premise = property.premise().map(|premise| premise.renumbered(&atoms));
            *share = Some(Share { engine: Rc::clone(&engine), reach, premise, atoms });
        }
    }

    fn make(&mut self, property: &'a Property, atoms: Vec<Atom>) -> Rc<dyn Engine + 'a> {
        let (model, monitor) = (property.view.dve(), self.monitor);
        let Checker { workers, interpret, coverage, reduces, settings, .. } = *self.checker;
        let reduction = self.checker.reduction_for(property);
        let options = ModelOptions { workers, interpret, coverage, reduction };
        let explicit = ModelEngine::new(model, atoms.clone(), options, monitor);
        let stays_explicit =
            settings.store.is_some() || reduces || interpret || monitor.ranks().is_joined();
        match settings.algorithm {
            Algorithm::Symbolic => Rc::new(self.symbolic(model).engine(atoms)),
            Algorithm::Auto if !stays_explicit => Rc::new(Portfolio {
                explicit,
                symbolic: self.symbolic(model).engine(atoms),
                monitor,
            }),
            _ => Rc::new(explicit),
        }
    }

    fn symbolic(&mut self, model: &'a Model) -> &Arc<SymbolicModel<'a>> {
        let known = self.symbolic.iter().position(|(other, _)| ptr::eq(*other, model));
        let index = known.unwrap_or_else(|| {
            let Checker { workers, coverage, shuffle, .. } = *self.checker;
            let options = SymbolicOptions { workers, coverage, shuffle };
            self.symbolic.push((model, SymbolicModel::new(model, options, self.monitor)));
            self.symbolic.len() - 1
        });
        &self.symbolic[index].1
    }
}
