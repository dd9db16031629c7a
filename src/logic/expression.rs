//! A question about one state: a number, or a formula with no temporal operator.

use super::PropertyFile;
use super::formula::{Form, Formula};
use super::lower::Lowering;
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

    /// Its value in `state`: a number, `true` or `false`.
    pub fn value(&self, state: &[i32], is_deadlock: bool) -> Result<String, Diagnostic> {
        match &self.number {
            Some(expr) => Ok(self.number(expr, state)?.to_string()),
            None => Ok(self.truth(state, is_deadlock)?.to_string()),
        }
    }

    fn number(&self, expr: &Expr, state: &[i32]) -> Result<i32, Diagnostic> {
        let undefined = |fault| self.error(format!("this has no value here: {fault}"));
        evaluate(self.model, expr, state).map_err(undefined)
    }

    fn truth(&self, state: &[i32], is_deadlock: bool) -> Result<bool, Diagnostic> {
        self.formula.truth(&mut |leaf| match leaf {
            Form::Test(expr) => Ok(self.number(expr, state)? != 0),
            Form::Deadlock => Ok(is_deadlock),
            _ => Err(self
                .error("one state does not decide a temporal formula".to_owned())
                .help("`dvecheck check` does")),
        })
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.source, 0..self.source.text().len(), "")
    }
}
