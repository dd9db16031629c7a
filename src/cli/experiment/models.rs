//! The models that an experiment runs on.

use super::CommonFlags;
use crate::bench::defaults;
use crate::bench::families::{Family, Instance};
use crate::bench::harness::Harness;
use crate::bench::record::{Experiment, Scale};
use crate::bench::subject::{self, LoadError, LoadOptions, Subject};
use crate::cli::exit::{self, Exit, Failure};

/// `instances` are those that a resumed experiment began with.
pub(super) fn load(
    common: &CommonFlags,
    experiment: Experiment,
    scale: Scale,
    usual: &[Family],
    mut instances: Vec<Instance>,
    harness: &Harness,
) -> Result<Vec<Subject>, Failure> {
    let is_sweep = experiment == Experiment::Sweep;
    if is_sweep {
        instances.extend(defaults::sweep_instances(scale, harness.machine().cpus));
    }
    let options = LoadOptions {
        parameters: &common.given.parameters,
        properties: common.properties.as_deref(),
        instances: &instances,
        explores: !is_sweep,
    };
    let mut subjects = subject::load_all(&common.models, usual, scale, options, harness.scratch())?;
    if is_sweep {
        keep_those_that_ask(&mut subjects)?;
    }
    Ok(subjects)
}

/// A sweep is about the algorithms, and they have no part in a mere exploration.
fn keep_those_that_ask(subjects: &mut Vec<Subject>) -> Result<(), Failure> {
    let all = subjects.len();
    subjects.retain(|subject| !subject.asks_nothing());
    let lack = "no formulas and no property process";
    match all - subjects.len() {
        0 => {}
        idle if idle == all => return Err(Failure::bad_input(format!("the models have {lack}"))),
        idle => exit::note(format!("passed over {idle} of {all} models, with {lack}")),
    }
    Ok(())
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        match error {
            LoadError::Text(diagnostic) => Self::rendered(Exit::BadInput, diagnostic.render()),
            LoadError::Choice(message) => Self::bad_input(message),
        }
    }
}
