//! Which engine gets which property.

use std::ptr;
use std::rc::Rc;

use indexmap::IndexSet;

use super::job::{Check, Share};
use super::{Checker, Property};
use crate::dve::Atom;
use crate::engine::{Engine, Reach};
use crate::explicit::{ModelEngine, ModelOptions, Reduction};
use crate::formula::Target;
use crate::machine::monitor::Monitor;

impl Checker {
    /// The checks of some properties, each of which comes with its number. Those that only look
    /// for a kind of state share an engine, if they have one model and one reduction.
    pub(super) fn checks<'a>(
        &self,
        properties: &[(usize, &'a Property)],
        monitor: &'a Monitor,
    ) -> Vec<Check<'a>> {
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
                self.share_engine(group.collect(), monitor);
            }
        }
        let check = |(&(number, property), share): (&(usize, &'a Property), _)| Check {
            number,
            query: property.query(),
            fairness: self.fairness.constraints(property),
            premise: property.premise().cloned(),
            engine: self.engine(property, property.atoms().to_vec(), monitor),
            share,
            on_product: None,
        };
        properties.iter().zip(shares).map(check).collect()
    }

    /// Gives each property of a group its share in one engine, which has the atoms of them all.
    fn share_engine<'a>(
        &self,
        group: Vec<(&'a Property, Reach, &mut Option<Share<'a>>)>,
        monitor: &'a Monitor,
    ) {
        let all: IndexSet<&Atom> =
            group.iter().flat_map(|(property, ..)| property.atoms()).collect();
        let engine = self.engine(group[0].0, all.iter().copied().cloned().collect(), monitor);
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

    /// An engine for the model of a property. It does nothing until it is asked.
    fn engine<'a>(
        &self,
        property: &'a Property,
        atoms: Vec<Atom>,
        monitor: &'a Monitor,
    ) -> Rc<dyn Engine + 'a> {
        let Self { workers, interpret, coverage, .. } = *self;
        let options =
            ModelOptions { workers, interpret, coverage, reduction: self.reduction_for(property) };
        Rc::new(ModelEngine::new(property.view.dve(), atoms, options, monitor))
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
}
