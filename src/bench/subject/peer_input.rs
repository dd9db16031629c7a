//! A model and one of its formulas, as files that the peers read.

use std::path::{Path, PathBuf};

use super::{LtsminFormula, save};
use crate::bench::record::Verdict;
use crate::checker::{Error, Model};
use crate::formula::{Ctl, FragmentQuestion, Ltl, recognise};
use crate::logic::{Meaning, Property, portable};

pub struct PeerInput {
    /// With a property process, unless it is to be explored; or why the peers cannot have it.
    model: Result<PathBuf, String>,
    /// The system alone, and the formula in LTSmin's words, if it has them.
    pub for_ltsmin: Option<(PathBuf, LtsminFormula)>,
    /// Whether the formula has `X`, which tells apart what a reduction takes for the same.
    pub has_next: bool,
    /// Whether the peers get the formula's negation, since they only decide what all runs do.
    is_negated: bool,
}

impl PeerInput {
    /// The model as it is.
    pub(super) fn whole(model: &Model, folder: &Path) -> Result<Self, Error> {
        let text = portable::plain(model.source(), model.product());
        Self::new(model, text, "whole.dve", folder)
    }

    /// The system with the `number`th property of its file.
    pub(super) fn combined(
        model: &Model,
        property: &Property,
        number: usize,
        folder: &Path,
    ) -> Result<Self, Error> {
        let negation = negation_if_existential(property);
        let property = negation.as_ref().unwrap_or(property);
        let text = portable::combined(model.source(), model.product(), property);
        let mut peer_input = Self::new(model, text, &format!("product-{number}.dve"), folder)?;
        peer_input.is_negated = negation.is_some();
        if let Meaning::Linear(linear) = &property.formula {
            peer_input.has_next = has_next(&linear.formula);
        }
        // LTSmin would form a second product with a property process that the text has. In a
        // model that is written out, the names are not those of the formula.
        if peer_input.model.is_ok()
            && model.product().property.is_none()
            && portable::is_plain(model.source(), model.product())
            && let Some(translation) = LtsminFormula::of(model.product(), property)
        {
            peer_input.for_ltsmin =
                Self::whole(model, folder)?.model.ok().map(|path| (path, translation));
        }
        Ok(peer_input)
    }

    fn new(
        model: &Model,
        text: Result<String, String>,
        name: &str,
        folder: &Path,
    ) -> Result<Self, Error> {
        let model = match text {
            _ if model.product().synchronous => {
                Err("the peers do not run synchronous systems".into())
            }
            Ok(text) => Ok(save(folder, name, &text)?),
            Err(why) => Err(why),
        };
        Ok(Self { model, for_ltsmin: None, has_next: false, is_negated: false })
    }

    pub fn model(&self) -> Result<&Path, String> {
        self.model.as_deref().map_err(String::clone)
    }

    /// Turns a peer's verdict into that of the formula, or back.
    pub fn translate(&self, verdict: Verdict) -> Verdict {
        Verdict::from((verdict == Verdict::Holds) != self.is_negated)
    }
}

fn negation_if_existential(property: &Property) -> Option<Property> {
    let formula = property.formula.as_ctl()?;
    let (question, negated) = recognise(formula)?;
    let is_existential = matches!(question, FragmentQuestion::Reachability(_)) != negated;
    is_existential.then(|| {
        let mut negation = property.clone();
        negation.formula = Meaning::Branching(Ctl::Not(formula.clone().into()));
        negation
    })
}

fn has_next(formula: &Ltl) -> bool {
    matches!(formula, Ltl::Next(_)) || formula.operands().into_iter().any(has_next)
}
