//! One search for many targets.

use super::decide::Tracer;
use super::draft::Draft;
use super::{Findings, Job, Settings};
use crate::explicit::algorithms::safety::{Reached, Survey, Surveyor};
use crate::explicit::search::{Options, forward};
use crate::explicit::store::LabelBits;
use crate::explicit::trace::Destination;
use crate::formula::Target;
use crate::machine::Stop;

impl Job<'_> {
    /// The findings for each target, whose verdict says whether it can be reached. If the search
    /// halts at a violation, those that it has not reached get [`Stop::Violation`].
    pub fn survey(self, survey: &Survey<'_>) -> Vec<Findings> {
        let Settings { algorithm, seed, traces, shortest, .. } = self.settings;
        let store = self.settings.store_or_default();
        let options = Options { store, labels: LabelBits::default(), fairness: None, seed, traces };
        let search = match self.start(options) {
            Ok(search) => search,
            Err(stop) => return vec![Findings::none(stop, algorithm, store); survey.targets.len()],
        };
        let surveyor = Surveyor::new(&search, survey);
        let unreached = search.ranks().together(|| match forward(&search, &surveyor, &())? {
            Some(_) => Err(Stop::Violation),
            None => Ok(false),
        });
        let shared = Findings::of(&search, unreached.clone(), algorithm);
        // After a mistake, or a guess that was too narrow, not even what was reached counts.
        if let Err(Stop::Internal(_) | Stop::TooNarrow(_)) = unreached {
            return vec![shared; survey.targets.len()];
        }

        let (mut drafts, mut has_verdict) = (Vec::new(), unreached.is_ok());
        for (target, answer) in survey.targets.iter().zip(surveyor.into_answers()) {
            let verdict = match &answer {
                Some(answer) => answer.as_ref().map(|_| true).map_err(Stop::clone),
                None => unreached.clone(),
            };
            has_verdict |= verdict.is_ok();
            let destination = Destination::Target(survey.through, target);
            let mut draft = Draft::new(Findings { verdict, ..shared.clone() });
            match answer {
                Some(Ok(Reached::Stored)) => {
                    draft.show_verdict(&search, Tracer::ToState(destination), shortest)
                }
                Some(Ok(Reached::ByWalk(walk))) => draft.show_walk(&search, destination, walk),
                _ => {}
            }
            drafts.push(draft);
        }
        let mut aside = Draft::new(Findings { verdict: Ok(true), ..shared });
        // A fault that is a target has its path already.
        if has_verdict && !survey.targets.iter().any(|target| matches!(target, Target::Fault)) {
            aside.show_fault(&search);
        }
        drop(search);

        let mut all: Vec<Findings> = drafts.into_iter().map(|draft| draft.finish(self)).collect();
        let aside = aside.finish(self);
        for findings in all.iter_mut().filter(|findings| findings.verdict.is_ok()) {
            findings.verdict = aside.verdict.clone().and(findings.verdict.clone());
            findings.fault.clone_from(&aside.fault);
            findings.path_abandoned =
                findings.path_abandoned.take().or(aside.path_abandoned.clone());
        }
        all
    }
}
