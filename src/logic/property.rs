//! A formula, ready to be checked.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::formula::{Formula, Origin};
use super::lower::{Definition, Definitions, Lowering};
use super::{PropertyFile, show};
use crate::dve::interpreter::{FaultKind, evaluate};
use crate::dve::{Atom, Diagnostic, Model, Source};
use crate::formula::Ctl;

#[derive(Clone, Debug)]
pub struct Property {
    /// The formula as it was written, on one line and without comments.
    pub text: String,
    pub formula: Ctl,
    /// What each [`Ctl::Atom`] stands for. No two are equal.
    pub atoms: Vec<Atom>,
    /// Empty for a property from a file: see [`PropertyFile::warnings`].
    pub warnings: Vec<Diagnostic>,
    /// Where each atom was first written.
    origins: Vec<Origin>,
}

impl Property {
    /// Reads one formula about `model`. It may use the names that `file` defines.
    pub fn parse(
        source: &Source,
        model: &Model,
        file: Option<&PropertyFile>,
    ) -> Result<Self, Diagnostic> {
        let definitions = file.map(|file| file.definitions.clone()).unwrap_or_default();
        let mut lowering = Lowering::new(source, model, definitions);
        let formula = lowering.formula(source.text()).map_err(|p| p.into_error(source))?;
        Ok(Self { warnings: lowering.finish().1, ..Self::new(source.text(), formula) })
    }

    pub(super) fn new(text: &str, formula: Formula) -> Self {
        let (mut atoms, mut origins) = (Vec::new(), Vec::new());
        let mut numbers = FxHashMap::default();
        let formula = formula.into_ctl(&mut |expr, origin| {
            Ctl::Atom(*numbers.entry(expr).or_insert_with_key(|expr| {
                atoms.push(Atom::Expr(expr.clone()));
                origins.push(origin);
                atoms.len() - 1
            }))
        });
        Self { text: show::on_one_line(text), formula, atoms, warnings: Vec::new(), origins }
    }

    /// Any formula over these atoms, in the paper's spelling and with the user's names.
    pub fn show(&self, formula: &Ctl) -> String {
        show::formula(formula, &|atom| show::on_one_line(self.origins[atom].text()))
    }

    /// The error for an atom that faults in a reachable state, which `state` describes.
    pub fn undefined(&self, atom: usize, fault: FaultKind, state: impl Display) -> Diagnostic {
        let Origin { source, span } = &self.origins[atom];
        Diagnostic::error("the formula has no value in a reachable state")
            .at(source, span.clone(), fault.to_string())
            .help(format!("the state is {state}"))
            .help("`and`, `or` and `imply` skip their right side: `i < 3 and v[i] == 0` is safe")
            .help(
                "the guard must be in the same plain condition, with no temporal operator beside \
                 it: write `(i < 3 and v[i] == 0) and EX p`, and repeat the guard where needed",
            )
    }
}

/// Reads a formula whose atoms are plain names. Atom `i` is `labels[i]`.
pub fn parse_with_labels(source: &Source, labels: &[impl AsRef<str>]) -> Result<Ctl, Diagnostic> {
    let mut definitions = Definitions::default();
    for (number, label) in labels.iter().map(AsRef::as_ref).enumerate() {
        if definitions.insert(label.to_owned(), Definition::label(number)).is_some() {
            return Err(Diagnostic::error(format!("two labels are called `{label}`")));
        }
    }
    let model = Model::default();
    let formula = Lowering::new(source, &model, definitions).formula(source.text());
    let formula = formula.map_err(|problem| problem.into_error(source))?;
    // With no variables to read, what is left of DVE is constant.
    let mut failure = None;
    let formula = formula.into_ctl(&mut |expr, Origin { span, .. }| {
        let value = evaluate(&model, &expr, &[]).unwrap_or_else(|fault| {
            failure = Some(Diagnostic::error(fault.to_string()).at(source, span, ""));
            0
        });
        Ctl::Constant(value != 0)
    });
    failure.map_or(Ok(formula), Err)
}
