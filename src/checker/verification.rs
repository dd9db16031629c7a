//! Everything there is to check about a model.

use super::property::PropertyKind;
use super::{Checker, Coverage, Error, Model, Outcome, Property, Verdict};
use crate::dve::{self, model::Location};
use crate::formula::{Ctl, Quantifier};

/// The outcomes of [`Checker::verify`].
#[derive(Clone, Debug)]
pub struct Verification {
    properties: Vec<Property>,
    outcomes: Vec<Result<Outcome, Error>>,
}

impl Checker {
    /// Checks that no step of `model` goes wrong, that no assertion fails, that it has no deadlock,
    /// and then [its own properties](Model::properties) and `properties`.
    ///
    /// ```
    /// use dvecheck::{Checker, Model, Verdict};
    ///
    /// let model = Model::parse(
    ///     "byte n = 254;
    ///      process P { state s; init s; trans s -> s { effect n = n + 1; }; }
    ///      system async;",
    /// )?;
    /// let verification = Checker::new().verify(&model, &[model.formula("A[] n > 0")?]);
    /// assert_eq!(verification.verdict(), Verdict::Violated);
    ///
    /// let (property, outcome) = verification.outcomes().next().expect("faults come first");
    /// assert_eq!(property.to_string(), "faults");
    /// assert_eq!(outcome.map(|outcome| outcome.verdict()).ok(), Some(Verdict::Violated));
    /// # Ok::<(), dvecheck::Error>(())
    /// ```
    pub fn verify(&self, model: &Model, properties: &[Property]) -> Verification {
        let properties = [&self.built_in_properties(model), properties].concat();
        let outcomes = self.clone().verifying().check_all(&properties);
        Verification { properties, outcomes }
    }

    pub(crate) fn verifying(self) -> Self {
        Self { verifies: true, coverage: true, ..self }
    }

    /// What is verified of every model.
    pub(crate) fn built_in_properties(&self, model: &Model) -> Vec<Property> {
        let own = model.properties();
        let processes = own.iter().filter(|it| matches!(it.kind, PropertyKind::PropertyProcess));
        let products_with = |test: fn(&dve::Model, &Location) -> bool| {
            let concerned = processes.clone().filter(|process| {
                let dve = process.view.dve();
                dve.property.iter().flat_map(|&id| &dve[id].locations).any(|at| test(dve, at))
            });
            concerned.map(|process| process.view.model.clone()).collect()
        };
        let faults = products_with(|dve, at| at.outgoing.iter().any(|&id| dve.may_fault(id)));
        let asserts = products_with(|_, at| !at.assertions.is_empty());
        let never_stuck = Ctl::Always(Quantifier::All, Ctl::Not(Ctl::Deadlock.into()).into());
        let mut all = vec![
            Property { products: faults, ..model.ask(PropertyKind::Faults, false) },
            Property { products: asserts, ..model.assertions() },
        ];
        if !self.allows_deadlock {
            all.push(model.ask(PropertyKind::Deadlocks(never_stuck), false));
        }
        all.extend(own);
        all
    }
}

impl Verification {
    /// [`Verdict::Violated`] if any property is, and [`Verdict::Holds`] only if all do.
    pub fn verdict(&self) -> Verdict {
        let verdicts = || self.outcomes.iter().map(|each| each.as_ref().map(Outcome::verdict).ok());
        if verdicts().any(|verdict| verdict == Some(Verdict::Violated)) {
            Verdict::Violated
        } else if verdicts().all(|verdict| verdict == Some(Verdict::Holds)) {
            Verdict::Holds
        } else {
            Verdict::Unknown
        }
    }

    /// Each property with its outcome, or the reason why it could not be checked. The first three
    /// display as `faults`, `assertions` and, unless they are allowed, `deadlocks`.
    pub fn outcomes(&self) -> impl Iterator<Item = (&Property, Result<&Outcome, &Error>)> {
        self.properties.iter().zip(self.outcomes.iter().map(Result::as_ref))
    }

    /// What never happens in the system, if a search of it was complete.
    pub fn coverage(&self) -> Option<&Coverage> {
        self.outcomes.iter().flatten().find_map(Outcome::coverage)
    }
}
