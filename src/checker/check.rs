//! From the properties of DVE models to their outcomes: schedule, search, confirm.

use super::confirm::confirm;
use super::instances::Merger;
use super::listener::Listener;
use super::scheduler::Scheduler;
use super::{Checker, Error, Outcome, Property};
use crate::machine::monitor::Monitor;

impl Checker {
    /// Decides several properties. The invariants and reachability questions about one model share
    /// a single search, whose time and memory are those of the first of them.
    ///
    /// One property's error, as for [`Self::check`], does not cost the outcomes of the others.
    pub fn check_all(&self, properties: &[Property]) -> Vec<Result<Outcome, Error>> {
        let mut outcomes = Vec::new();
        self.check_all_under(properties, &self.monitor(), &mut outcomes);
        outcomes.sort_by_key(|&(number, _)| number);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// As [`Self::check`], but as one lap of a monitor that may watch several checks.
    pub(crate) fn check_under(
        &self,
        property: &Property,
        monitor: &Monitor,
    ) -> Result<Outcome, Error> {
        let mut outcomes = Vec::new();
        self.check_all_under(std::slice::from_ref(property), monitor, &mut outcomes);
        outcomes.remove(0).1
    }

    /// As [`Self::check_all`], with each outcome as one lap of `monitor`.
    pub(crate) fn check_all_under(
        &self,
        properties: &[Property],
        monitor: &Monitor,
        listener: &mut dyn Listener,
    ) {
        let instances: Vec<_> = properties.iter().map(Property::instances).collect();
        let counts: Vec<_> = instances.iter().map(Vec::len).collect();
        let instances: Vec<_> = instances.into_iter().flatten().collect();
        self.check_instances(&instances, monitor, &mut Merger::new(listener, &instances, &counts));
    }

    fn check_instances(&self, properties: &[Property], monitor: &Monitor, listener: &mut Merger) {
        let mut accepted = Vec::new();
        for (number, error) in
            self.cluster_errors(properties, monitor.ranks()).into_iter().enumerate()
        {
            let error = error.or_else(|| self.suits_algorithm().err().map(Error::from));
            match error.or_else(|| self.fairness.refusal(&properties[number])) {
                Some(error) => listener.deliver(number, Err(error)),
                None => accepted.push((number, &properties[number])),
            }
        }
        let on_products: Vec<Vec<Property>> =
            properties.iter().map(Property::on_products).collect();
        let mut checks = self.checks(&accepted, monitor);
        let later = accepted.iter().flat_map(|&(number, _)| {
            on_products[number].iter().map(move |property| (number, property))
        });
        for mut later in self.checks(&later.collect::<Vec<_>>(), monitor).into_iter().rev() {
            let first = checks.iter_mut().find(|first| first.number == later.number);
            let first = first.expect("both come from one property");
            later.on_product = first.on_product.take();
            first.on_product = Some(later.into());
        }

        let mut scheduler = Scheduler::new(checks, self.settings, self.fail_fast, monitor);
        let mut last_search = None;
        while let Some((job, answer)) = scheduler.next(&|number| listener.announce(number)) {
            let (number, search) = (job.check.number, Some(job.search));
            let property = &properties[number];
            let searched = job.product.map(|product| &on_products[number][product]);
            let outcome = answer.map_err(Error::from).and_then(|answer| {
                let coverage = answer.fired.as_deref().and_then(|it| property.coverage(it));
                let outcome = confirm(
                    searched.unwrap_or(property),
                    answer,
                    job.check.fairness.as_ref(),
                    monitor,
                )?;
                // The first outcome of a search bears its cost.
                let shares_search = std::mem::replace(&mut last_search, search) == search;
                let holds = outcome.answer.verdict == Ok(true);
                let vacuity = property.vacuity(outcome.answer.vacuity).filter(|_| holds);
                let fairness = self.fairness.words_for(property);
                Ok(Outcome { shares_search, coverage, vacuity, fairness, ..outcome })
            });
            drop(job);
            listener.deliver(number, outcome);
            scheduler.retain(|number| listener.needs(number));
        }
    }
}
