//! The value of a formula or a number in one state, and what was read to find it.

use super::formula::{Form, Formula};
use crate::dve::Model;
use crate::dve::interpreter::{FaultKind, evaluate};
use crate::dve::model::{Expr, Place, Type};

pub(super) struct State<'s> {
    pub model: &'s Model,
    pub valuation: &'s [i32],
    pub is_deadlock: bool,
}

pub(super) enum NoValue {
    Fault(FaultKind),
    /// It depends on other states.
    Temporal,
}

/// What was read, in words and in order, repeats included.
pub(super) type Readings = Vec<String>;

impl State<'_> {
    /// An operand that is not needed is not looked at.
    pub fn truth(&self, formula: &Formula, read: &mut Readings) -> Result<bool, NoValue> {
        Ok(match &formula.form {
            Form::Constant(value) => *value,
            Form::Test(expr) => self.number(expr, read).map_err(NoValue::Fault)? != 0,
            Form::Deadlock => {
                read.push(format!("there is {} step", if self.is_deadlock { "no" } else { "a" }));
                self.is_deadlock
            }
            Form::Named(definition) => self.truth(definition, read)?,
            Form::Not(operand) => !self.truth(operand, read)?,
            Form::Iff(sides) => self.truth(&sides[0], read)? == self.truth(&sides[1], read)?,
            Form::Connective(op, operands) | Form::Quantified(op, operands) => {
                let mut left = self.truth(&operands[0], read)?;
                for right in &operands[1..] {
                    left = match op.short_circuit(left.into()) {
                        Some(decided) => decided != 0,
                        None => self.truth(right, read)?,
                    };
                }
                left
            }
            _ => return Err(NoValue::Temporal),
        })
    }

    fn number(&self, expr: &Expr, read: &mut Readings) -> Result<i32, FaultKind> {
        let Self { model, valuation, .. } = *self;
        let mut element = |name: String, indices: &[Expr]| {
            let append = |name, index| Ok(format!("{name}[{}]", self.number(index, read)?));
            indices.iter().try_fold(name, append)
        };
        let (name, ty) = match expr {
            Expr::Number(number) => return Ok(*number),
            Expr::Unary(op, operand) => return Ok(op.apply(self.number(operand, read)?)),
            Expr::Chain(first, links) => {
                let mut left = self.number(first, read)?;
                for (op, right) in links {
                    left = match op.short_circuit(left) {
                        Some(decided) => decided,
                        None => op
                            .apply(left, self.number(right, read)?)
                            .ok_or(FaultKind::DivisionByZero)?,
                    };
                }
                return Ok(left);
            }
            Expr::At(process, _) => {
                let location = model.location(*process, valuation);
                read.push(format!("{} is at {}", model[*process].name, location.name));
                return evaluate(model, expr, valuation);
            }
            Expr::If(parts) => {
                let passes = self.number(&parts[0], read)? != 0;
                return self.number(&parts[if passes { 1 } else { 2 }], read);
            }
            Expr::Length(channel) => (format!("len({})", model.channel_name(*channel)), Type::Int),
            Expr::Lookup(table, indices) => {
                (element(model[*table].name.clone(), indices)?, model[*table].ty)
            }
            Expr::Read(Place { variable, indices }) if indices.is_empty() => {
                (model.slot_name(*variable, model[*variable].slots.start), model[*variable].ty)
            }
            Expr::Read(Place { variable, indices }) => {
                (element(model.qualified_name(*variable), indices)?, model[*variable].ty)
            }
        };
        let value = evaluate(model, expr, valuation)?;
        read.push(format!("{name} = {}", model.value_text(ty, value)));
        Ok(value)
    }
}
