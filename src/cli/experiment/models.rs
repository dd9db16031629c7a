//! The models that an experiment runs on, and notes on whatever it leaves out.

use std::collections::HashSet;
use std::mem;
use std::path::Path;

use super::CommonFlags;
use crate::bench::defaults;
use crate::bench::families::{Family, Instance};
use crate::bench::harness::Harness;
use crate::bench::listing::files_with_ending;
use crate::bench::record::{Experiment, Scale};
use crate::bench::subject::{self, LoadOptions, Remarks, Subject};
use crate::cli::exit::{self, Failure};
use crate::logic::file_names::ENDINGS;

/// `instances` are those that a resumed experiment began with.
pub(super) fn load(
    common: &CommonFlags,
    experiment: Experiment,
    scale: Scale,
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
    let usual: &[_] = if is_sweep { &Family::ALL } else { &Family::PROTOCOLS };
    let mut subjects = subject::load_all(&common.models, usual, scale, options, harness.scratch())?;
    for name in common.models.iter().filter(|name| subject::is_built_in(name) && name.exists()) {
        let name = name.display();
        exit::note(format!("{name} is the built-in model; write ./{name} to measure your own"));
    }
    subjects.iter_mut().for_each(print_remarks);
    if let Some(folder) = &common.properties {
        note_unmatched_files(folder, &subjects);
    }
    if is_sweep {
        keep_those_with_properties(&mut subjects)?;
    }
    Ok(subjects)
}

/// The remarks are dropped, since what we hold counts towards the peak of every child.
fn print_remarks(subject: &mut Subject) {
    let Remarks { warnings, unmeasured } = mem::take(&mut subject.remarks);
    // Properties share the warnings about a definition that they use.
    let mut printed = HashSet::new();
    for warning in warnings.iter().filter(|warning| printed.insert(warning.to_string())) {
        exit::tell(&warning.render());
    }
    if !unmeasured.is_empty() {
        exit::note(format!("not checked on {}: {}", subject.name, unmeasured.join(", ")));
    }
}

/// Names the files in a folder of property files that have the name of no model.
fn note_unmatched_files(folder: &Path, subjects: &[Subject]) {
    let stems: HashSet<_> =
        subjects.iter().filter_map(|it| it.path.as_ref()?.file_stem()).collect();
    let files = files_with_ending(folder, &ENDINGS).unwrap_or_default();
    let unmatched =
        files.iter().filter(|file| !stems.contains(file.file_stem().unwrap_or_default()));
    let names: Vec<_> =
        unmatched.filter_map(|file| Some(file.file_name()?.to_string_lossy())).collect();
    if !names.is_empty() {
        let (folder, names) = (folder.display(), names.join(", "));
        exit::note(format!("not checked, since no model has their name, in {folder}: {names}"));
    }
}

/// A sweep is about the algorithms, and they have no part in a mere exploration.
fn keep_those_with_properties(subjects: &mut Vec<Subject>) -> Result<(), Failure> {
    let all = subjects.len();
    let dropped: Vec<_> =
        subjects.extract_if(.., |it| it.asks_nothing()).map(|it| it.name).collect();
    let lack = "no formulas and no property process";
    if subjects.is_empty() {
        return Err(Failure::bad_input(format!("the models have {lack}")));
    }
    if !dropped.is_empty() {
        let (count, names) = (dropped.len(), dropped.join(", "));
        exit::note(format!("passed over {count} of {all} models, with {lack}: {names}"));
    }
    Ok(())
}
