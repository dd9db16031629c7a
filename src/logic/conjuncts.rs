//! Which part of an invariant a state breaks, and the values that make it so.

use rustc_hash::FxHashSet;

use super::Property;
use super::formula::{Form, Formula};
use super::state::{Readings, State};
use crate::dve::Model;
use crate::dve::model::BinaryOp;

/// More of either would hide the trace.
const CONJUNCTS_SHOWN: usize = 8;
const VALUES_SHOWN: usize = 12;

impl Property {
    /// The conjuncts of an invariant, or of a state predicate, that are false in a state. Each is
    /// a sentence with the values that it read, such as "`v[i] == 0` is false: i = 2, v[2] = 1".
    ///
    /// A conjunct may guard those after it. So once one is false, a later one is left out if it
    /// has no value, or reads something that the false one did.
    pub fn false_conjuncts(
        &self,
        model: &Model,
        valuation: &[i32],
        is_deadlock: bool,
    ) -> Vec<String> {
        let state = State { model, valuation, is_deadlock };
        let mut conjuncts = Vec::new();
        state.gather(&self.written, self.written.is_predicate(), &mut conjuncts);
        let (mut sentences, mut shown) = (Vec::new(), FxHashSet::default());
        for conjunct in conjuncts {
            let mut read = Readings::new();
            if sentences.len() < CONJUNCTS_SHOWN
                && matches!(state.truth(conjunct, &mut read), Ok(false))
                && !read.iter().any(|reading| shown.contains(reading))
            {
                read.retain(|reading| shown.insert(reading.clone()));
                sentences.push(sentence(conjunct, &read));
            }
        }
        sentences
    }
}

fn sentence(conjunct: &Formula, read: &[String]) -> String {
    let (shown, hidden) = read.split_at(read.len().min(VALUES_SHOWN));
    let mut sentence = format!("`{}` is false", conjunct.origin.words());
    if let Some(choice) = conjunct.origin.choice() {
        sentence += &format!(" for {choice}");
    }
    if !shown.is_empty() {
        sentence += &format!(": {}", shown.join(", "));
    }
    if !hidden.is_empty() {
        sentence += &format!(", and {} more", hidden.len());
    }
    sentence
}

/// Whether this is `a and b`, a `forall`, or `p imply (a and b)`.
fn has_conjuncts(formula: &Formula) -> bool {
    match &formula.meant().form {
        Form::Connective(BinaryOp::Imply, operands) => operands.last().is_some_and(has_conjuncts),
        _ => formula.conjuncts().is_some(),
    }
}

impl State<'_> {
    /// Lists what `formula` demands here: if it `applies`, all of it, or else its invariants.
    fn gather<'f>(&self, formula: &'f Formula, applies: bool, conjuncts: &mut Vec<&'f Formula>) {
        let formula = formula.meant();
        if let Some(invariant) = formula.as_invariant() {
            self.gather(invariant, true, conjuncts);
        } else if let Some(operands) = formula.conjuncts() {
            for operand in operands {
                self.gather(operand, applies, conjuncts);
            }
        } else if applies
            && has_conjuncts(formula)
            && let Some((premise, conclusion)) = formula.as_implication()
        {
            if matches!(self.truth(&premise, &mut Readings::new()), Ok(true)) {
                self.gather(conclusion, true, conjuncts);
            }
        } else if applies {
            conjuncts.push(formula);
        }
    }
}
