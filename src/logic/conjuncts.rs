//! Which part of an invariant a state breaks, and the values that make it so.

use rustc_hash::FxHashSet;

use super::Property;
use super::formula::{Form, Formula};
use crate::dve::Model;
use crate::dve::interpreter::evaluate;
use crate::dve::model::{BinaryOp, Expr};

/// More of either would bury the trace.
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
        let (mut sentences, mut blamed) = (Vec::new(), FxHashSet::default());
        for conjunct in conjuncts {
            let mut read = Readings::new();
            if sentences.len() < CONJUNCTS_SHOWN
                && state.truth(conjunct, &mut read) == Some(false)
                && !read.iter().any(|reading| blamed.contains(reading))
            {
                read.retain(|reading| blamed.insert(reading.clone()));
                sentences.push(sentence(conjunct, &read));
            }
        }
        sentences
    }
}

/// What was read, in words and in order, repeats included.
type Readings = Vec<String>;

fn sentence(conjunct: &Formula, read: &[String]) -> String {
    let (shown, hidden) = read.split_at(read.len().min(VALUES_SHOWN));
    let mut sentence = format!("`{}` is false", conjunct.origin.words());
    if !shown.is_empty() {
        sentence += &format!(": {}", shown.join(", "));
    }
    if !hidden.is_empty() {
        sentence += &format!(", and {} more", hidden.len());
    }
    sentence
}

/// Whether this is `a and b`, or `p imply (a and b)`.
fn has_conjuncts(formula: &Formula) -> bool {
    match &formula.meant().form {
        Form::Connective(BinaryOp::Imply, operands) => operands.last().is_some_and(has_conjuncts),
        form => matches!(form, Form::Connective(BinaryOp::And, _)),
    }
}

struct State<'s> {
    model: &'s Model,
    valuation: &'s [i32],
    is_deadlock: bool,
}

impl State<'_> {
    /// Lists what `formula` demands here: if it `applies`, all of it, or else its invariants.
    fn gather<'f>(&self, formula: &'f Formula, applies: bool, conjuncts: &mut Vec<&'f Formula>) {
        let formula = formula.meant();
        if let Some(invariant) = formula.as_invariant() {
            self.gather(invariant, true, conjuncts);
        } else if let Form::Connective(BinaryOp::And, operands) = &formula.form {
            for operand in operands {
                self.gather(operand, applies, conjuncts);
            }
        } else if applies
            && has_conjuncts(formula)
            && let Some((premise, conclusion)) = formula.as_implication()
        {
            if self.truth(&premise, &mut Readings::new()) == Some(true) {
                self.gather(conclusion, true, conjuncts);
            }
        } else if applies {
            conjuncts.push(formula);
        }
    }

    /// `None` if it faults, or depends on other states.
    fn truth(&self, formula: &Formula, read: &mut Readings) -> Option<bool> {
        let mut leaf = |leaf: &Form| match leaf {
            Form::Test(expr) => self.value(expr, read).map(|value| value != 0).ok_or(()),
            Form::Deadlock => {
                read.push(format!("there is {} step", if self.is_deadlock { "no" } else { "a" }));
                Ok(self.is_deadlock)
            }
            _ => Err(()),
        };
        formula.truth(&mut leaf).ok()
    }

    fn value(&self, expr: &Expr, read: &mut Readings) -> Option<i32> {
        let Self { model, valuation, .. } = *self;
        let mut element = |name: &str, index| Some(format!("{name}[{}]", self.value(index, read)?));
        let name = match expr {
            Expr::Number(number) => return Some(*number),
            Expr::Unary(op, operand) => return Some(op.apply(self.value(operand, read)?)),
            Expr::Chain(first, links) => return self.chain(first, links, read),
            Expr::At(process, _) => {
                let location = model.location(*process, valuation);
                read.push(format!("{} is at {}", model[*process].name, location.name));
                return evaluate(model, expr, valuation).ok();
            }
            Expr::Length(channel) => format!("len({})", model[*channel].name),
            Expr::Lookup(table, index) => element(&model[*table].name, index)?,
            Expr::Read(place) => {
                let name = model.qualified_name(place.variable);
                match &place.index {
                    Some(index) => element(&name, index)?,
                    None if model[place.variable].is_array => format!("{name}[0]"),
                    None => name,
                }
            }
        };
        let value = evaluate(model, expr, valuation).ok()?;
        read.push(format!("{name} = {value}"));
        Some(value)
    }

    fn chain(&self, first: &Expr, links: &[(BinaryOp, Expr)], read: &mut Readings) -> Option<i32> {
        let mut left = self.value(first, read)?;
        for (op, right) in links {
            left = match op.short_circuit(left) {
                Some(decided) => decided,
                None => op.apply(left, self.value(right, read)?)?,
            };
        }
        Some(left)
    }
}
