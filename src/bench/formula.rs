//! What an experiment needs to know of a formula.

use super::record::Verdict;
use crate::formula::{Ctl, Question, recognise};
use crate::logic::{Meaning, Property};

pub struct Formula {
    pub property: Property,
    /// Whether it is CTL outside the paper's fragment.
    pub is_nested: bool,
    /// Whether it is LTL outside that fragment, which is checked on a product.
    pub needs_automaton: bool,
}

impl Formula {
    pub fn new(property: Property) -> Self {
        let ctl = property.formula.as_ctl();
        let is_nested = ctl.is_some_and(|ctl| recognise(ctl).is_none());
        Self { is_nested, needs_automaton: ctl.is_none(), property }
    }

    /// Whether this verdict cannot be reached without visiting just the states of the model.
    pub fn takes_whole_space(&self, verdict: Verdict, has_faults: bool) -> bool {
        match &self.property.formula {
            // A refutation that leads only to faults sends the search on to the product.
            Meaning::Linear(_) if has_faults => false,
            meaning => {
                meaning.as_ctl().is_some_and(|ctl| exhaustive_verdicts(ctl).contains(&verdict))
            }
        }
    }
}

/// A search may stop at a target or a counterexample, and an until keeps it to some of the states.
fn exhaustive_verdicts(formula: &Ctl) -> Vec<Verdict> {
    match recognise(formula) {
        None => Verdict::ALL.to_vec(),
        Some((Question::Reachability(asked), negated)) if asked.through == Ctl::Constant(true) => {
            vec![Verdict::from(negated)]
        }
        Some((Question::Liveness(asked), negated)) if asked.trigger.is_some() => {
            vec![Verdict::from(!negated)]
        }
        Some(_) => Vec::new(),
    }
}
