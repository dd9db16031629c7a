//! A question about one state: a number, or a formula with no temporal operator.

use super::PropertyFile;
use super::formula::Formula;
use super::lower::Lowering;
use super::state::{NoValue, Readings, State};
use crate::dve::interpreter::evaluate;
use crate::dve::model::Expr;
use crate::dve::{Diagnostic, Model, Source};

pub struct Expression<'a> {
    source: &'a Source,
    model: &'a Model,
    formula: Formula,
    /// `None` for a truth value.
    number: Option<Expr>,
}

impl<'a> Expression<'a> {
    /// Reads an expression about `model`. It may use the names that `file` defines.
    pub fn parse(
        source: &'a Source,
        model: &'a Model,
        file: Option<&PropertyFile>,
    ) -> Result<Self, Diagnostic> {
        let definitions = file.map(|file| file.definitions.clone()).unwrap_or_default();
        let mut lowering = Lowering::new(source, model, definitions);
        let formula = lowering.formula(source.text()).map_err(|p| p.into_error(source))?;
        let number = lowering.as_number(source.text()).map_err(|p| p.into_error(source))?;
        Ok(Self { source, model, formula, number })
    }

    /// Its value in a state: a number, `true` or `false`.
    pub fn value(&self, valuation: &[i32], is_deadlock: bool) -> Result<String, Diagnostic> {
        let value = match &self.number {
            Some(expr) => {
                evaluate(self.model, expr, valuation).map(|n| n.to_string()).map_err(NoValue::Fault)
            }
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
