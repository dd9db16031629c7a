//! A property that is one `forall` is checked instance by instance, and reported once.
//!
//! As one formula it would be nested CTL, or one large automaton. Each instance gets the algorithm
//! that suits it, and the first that is violated ends the searches for the others.

use super::listener::Listener;
use super::property::PropertyKind;
use super::{Error, Outcome, Property, Verdict};

impl Property {
    /// What must all hold for it to hold. For most properties that is the property itself.
    pub(super) fn instances(&self) -> Vec<Self> {
        match &self.kind {
            PropertyKind::Formula(formula) if !formula.instances.is_empty() => {
                let ask = |instance| self.view.model.ask_formula(instance);
                formula.instances.iter().cloned().map(ask).collect()
            }
            _ => vec![self.clone()],
        }
    }
}

/// Takes the outcomes of instances, and gives its listener those of their properties.
pub(super) struct Merger<'a> {
    listener: &'a mut dyn Listener,
    instances: &'a [Property],
    /// For each instance, the number of its property.
    owners: Vec<usize>,
    /// For each property, how many outcomes are yet to come, and those so far as one.
    open: Vec<(usize, Option<Outcome>)>,
}

impl<'a> Merger<'a> {
    /// `counts` says how many of the `instances` each property has.
    pub fn new(
        listener: &'a mut dyn Listener,
        instances: &'a [Property],
        counts: &[usize],
    ) -> Self {
        let owners = counts.iter().enumerate().flat_map(|(owner, &count)| vec![owner; count]);
        let open = counts.iter().map(|&count| (count, None)).collect();
        Self { listener, instances, owners: owners.collect(), open }
    }

    /// Whether the property of this instance still waits for it.
    pub fn needs(&self, instance: usize) -> bool {
        self.open[self.owners[instance]].0 > 0
    }
}

impl Listener for Merger<'_> {
    fn announce(&self, instance: usize) {
        self.listener.announce(self.owners[instance]);
    }

    fn deliver(&mut self, instance: usize, outcome: Result<Outcome, Error>) {
        if !self.needs(instance) {
            return;
        }
        let owner = self.owners[instance];
        let (missing, so_far) = &mut self.open[owner];
        *missing -= 1;
        let outcome = outcome.map(|mut outcome| {
            name_values(&mut outcome, &self.instances[instance]);
            so_far.take().into_iter().fold(outcome, merged)
        });
        match outcome {
            Ok(outcome) if *missing > 0 && outcome.verdict() != Verdict::Violated => {
                *so_far = Some(outcome);
            }
            settled => {
                *missing = 0;
                self.listener.deliver(owner, settled);
            }
        }
    }
}

/// Says which values an instance stands for, if it is violated.
fn name_values(outcome: &mut Outcome, instance: &Property) {
    if let (PropertyKind::Formula(formula), Verdict::Violated) = (&instance.kind, outcome.verdict())
        && let Some((body, choice)) = formula.as_instance()
    {
        let sentence = format!("`{body}` is false for {choice}");
        if let Some(trace) = &mut outcome.trace {
            trace.claims.insert(0, (0, sentence.clone()));
        }
        outcome.false_conjuncts.insert(0, sentence);
        outcome.choice = Some(choice);
    }
}

/// The one with the worse verdict, or else with the larger search, at the cost of both.
fn merged(later: Outcome, earlier: Outcome) -> Outcome {
    let weight = |outcome: &Outcome| {
        let verdict = outcome.verdict();
        (verdict == Verdict::Violated, verdict == Verdict::Unknown, outcome.states())
    };
    let (mut kept, other) =
        if weight(&later) > weight(&earlier) { (later, earlier) } else { (earlier, later) };
    kept.cost.add(&other.cost);
    kept.shares_search &= other.shares_search;
    kept.coverage = kept.coverage.or(other.coverage);
    kept.vacuity = other.vacuity.and(kept.vacuity);
    // The witness of one instance does not show that all hold.
    kept.trace.take_if(|_| kept.answer.verdict != Ok(false));
    kept
}
