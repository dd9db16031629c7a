//! A formula, ready to be checked.

use std::fmt::Display;

use indexmap::IndexMap;

use super::formula::{Form, Formula, Origin};
use super::fused::Fused;
use super::lower::{Definition, Definitions, Lowering};
use super::meaning::in_ctl;
use super::syntax::divine::{ATOMS_IN_FILE, ATOMS_IN_MODEL};
use super::{Meaning, PropertyFile, show};
use crate::dve::interpreter::{FaultKind, evaluate};
use crate::dve::model::{BinaryOp, DeclaredKind, DeclaredProperty};
use crate::dve::syntax::tokens::on_one_line;
use crate::dve::{Atom, Diagnostic, Model, Source};
use crate::formula::{Ctl, Query};

#[derive(Clone, Debug)]
pub struct Property {
    /// From `#property NAME: FORMULA`. It begins with a letter or `_`, so it is no number.
    pub name: Option<String>,
    /// The formula as it was written, on one line and without comments.
    pub text: String,
    /// Each defined name that it depends on, and the body of its definition.
    pub definitions: Vec<(String, String)>,
    pub formula: Meaning,
    /// The state predicate `p` of `p ==> q`, `A[] (p imply q)` or `G (p -> q)`. If no reachable
    /// state has it, the formula holds for that reason alone.
    pub premise: Option<Ctl>,
    /// What each [`Ctl::Atom`] stands for. No two are equal. Those that only the premise has come
    /// last, and fault only where the formula does.
    pub atoms: Vec<Atom>,
    /// Those about the definitions that it uses, and then its own.
    pub warnings: Vec<Diagnostic>,
    /// If it is one `forall` over temporal formulas, those: it holds just if they all do.
    pub instances: Vec<Self>,
    /// Where each atom was first written.
    origins: Vec<Origin>,
    pub(super) written: Formula,
}

impl Property {
    /// Reads one formula about `model`. It may use the names that `file` defines.
    pub fn parse(
        source: &Source,
        model: &Model,
        file: Option<&PropertyFile>,
    ) -> Result<Self, Diagnostic> {
        PropertyFile::lowering(file, source, model).property(None, source.text())
    }

    /// Reads a formula that `model` declares in its `source`, in the syntax of `.ltl` files.
    pub fn declared(
        source: &Source,
        model: &Model,
        declared: &DeclaredProperty,
    ) -> Result<Self, Diagnostic> {
        let DeclaredKind::Ltl(span) = &declared.kind else { unreachable!("it is a formula") };
        let text = &source.text()[span.clone()];
        let read = Lowering::new(source, model).of_divine().property(Some(&declared.name), text);
        read.map_err(|error| error.replace_help(&ATOMS_IN_FILE, &ATOMS_IN_MODEL))
    }

    pub(super) fn new(
        name: Option<&str>,
        text: &str,
        written: Formula,
        is_linear: bool,
        definitions: Vec<(String, String)>,
        warnings: Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut exprs = IndexMap::new();
        let mut numbered = |expr, origin| {
            let entry = exprs.entry(expr);
            let number = entry.index();
            entry.or_insert(origin);
            Ctl::Atom(number)
        };
        let formula = Meaning::of(&written, is_linear, &mut numbered)?;
        let premise = written.premise().and_then(|premise| in_ctl(&premise, &mut numbered));
        let (atoms, origins) = exprs.into_iter().map(|(expr, at)| (Atom::Expr(expr), at)).unzip();
        let instance = |it: &Formula| Self::new(name, text, it.clone(), is_linear, vec![], vec![]);
        let instances = instances(&written).into_iter().map(instance).collect::<Result<_, _>>()?;
        let (name, text) = (name.map(str::to_owned), on_one_line(text));
        Ok(Self {
            name,
            text,
            definitions,
            formula,
            premise,
            atoms,
            warnings,
            instances,
            origins,
            written,
        })
    }

    /// The body of the `forall` and the values that it has here, if this is one of the instances.
    pub fn as_instance(&self) -> Option<(String, String)> {
        Some((self.written.origin.words(), self.written.origin.choice()?))
    }

    pub fn query(&self) -> Query<'_> {
        self.formula.query()
    }

    /// Any formula over these atoms, in the paper's spelling and with the user's names.
    pub fn show(&self, formula: &Ctl) -> String {
        show::formula(formula, &|atom| self.origins[atom].spelt_out())
    }

    /// The error for an atom that faults in a reachable state, which `state` describes.
    pub fn undefined(&self, atom: usize, fault: FaultKind, state: impl Display) -> Diagnostic {
        let origin @ Origin { source, span, .. } = &self.origins[atom];
        let choice = origin.choice().map_or_else(String::new, |choice| format!(", for {choice}"));
        Diagnostic::error("the formula has no value in a reachable state")
            .at(source, span.clone(), format!("{fault}{choice}"))
            .help(format!("the state is {state}"))
            .help("`and`, `or` and `imply` skip their right side: `i < 3 and v[i] == 0` is safe")
            .help(
                "the guard must be in the same plain condition, with no temporal operator beside \
                 it: write `(i < 3 and v[i] == 0) and EX p`, and repeat the guard where needed",
            )
    }
}

/// Those of a `forall`, and of any directly inside it. There are none if one search decides it.
fn instances(formula: &Formula) -> Vec<&Formula> {
    let Form::Quantified(BinaryOp::And, all) = &formula.meant().form else { return Vec::new() };
    if formula.is_predicate() || Fused::new(formula.clone()).as_invariant().is_some() {
        return Vec::new();
    }
    let flattened = |each| Some(instances(each)).filter(|inner| !inner.is_empty());
    all.iter().flat_map(|each| flattened(each).unwrap_or(vec![each])).collect()
}

/// Reads a formula whose atoms are plain names. Atom `i` is `labels[i]`.
pub fn parse_with_labels(
    source: &Source,
    labels: &[impl AsRef<str>],
) -> Result<Meaning, Diagnostic> {
    let mut definitions = Definitions::default();
    for (number, label) in labels.iter().map(AsRef::as_ref).enumerate() {
        if definitions.insert(label.to_owned(), Definition::label(number)).is_some() {
            return Err(Diagnostic::error(format!("two labels are called `{label}`")));
        }
    }
    let model = Model::default();
    let formula = Lowering::with(source, &model, source, definitions).formula(source.text())?;
    // With no variables to read, what is left of DVE is constant.
    let mut failure = None;
    let is_linear = formula.first_bare().is_some();
    let formula = Meaning::of(&formula, is_linear, &mut |expr, Origin { span, .. }| {
        let value = evaluate(&model, &expr, &[]).unwrap_or_else(|fault| {
            failure = Some(Diagnostic::error(fault.to_string()).at(source, span, ""));
            0
        });
        Ctl::Constant(value != 0)
    });
    failure.map_or(formula, Err)
}
