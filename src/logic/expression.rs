//! A question about one state: a number, or a formula with no temporal operator.

use super::PropertyFile;
use super::formula::Formula;
use super::state::{NoValue, Readings, State};
use crate::dve::interpreter::evaluate;
use crate::dve::resolve::Value;
use crate::dve::{Diagnostic, Model, Source};

pub struct Expression<'a> {
    source: &'a Source,
    model: &'a Model,
    formula: Formula,
    /// `None` for a truth value.
    number: Option<Value>,
}

impl<'a> Expression<'a> {
    /// Reads an expression about `model`. It may use the names that `file` defines.
    pub fn parse(
        source: &'a Source,
        model: &'a Model,
        file: Option<&PropertyFile>,
    ) -> Result<Self, Diagnostic> {
        let mut lowering = PropertyFile::lowering(file, source, model);
        let (formula, number) =
            (lowering.formula(source.text())?, lowering.as_number(source.text())?);
        Ok(Self { source, model, formula, number })
    }

    /// Its value in a state: a number, the name of one, `true` or `false`.
    pub fn value(&self, valuation: &[i32], is_deadlock: bool) -> Result<String, Diagnostic> {
        let value = match &self.number {
            Some(number) => evaluate(self.model, &number.expr, valuation)
                .map(|value| number.words_for(value, self.model))
                .map_err(NoValue::Fault),
            None => State { model: self.model, valuation, is_deadlock }
                .truth(&self.formula, &mut Readings::new())
                .map(|truth| truth.to_string()),
        };
        let value = value.map_err(|why| match why {
            NoValue::Fault(fault) => Diagnostic::error(format!("this has no value here: {fault}")),
            NoValue::Temporal => Diagnostic::error("one state does not decide a temporal formula")
                .help("`dvecheck check` does"),
        });
        value.map_err(|error| error.at(self.source, 0..self.source.text().len(), ""))
    }
}
