//! How the minutes of an experiment are spent, where the user does not say.
//!
//! On two CPUs the quick sweep is to take under five minutes, even with `--cores 1..16`.

use std::time::Duration;

use super::families::Family::{Anderson, Lamport, Rether, TokenRing};
use super::families::{Family, Instance};
use super::record::Scale;

/// The quick sweep's larger instances: from so many CPUs on, this size. They keep a run on all the
/// CPUs long enough to time. The other two families have no known size between the scales.
const LARGER: [(Family, usize, usize); 5] =
    [(Anderson, 8, 6), (Lamport, 8, 5), (Rether, 4, 12), (TokenRing, 4, 17), (TokenRing, 16, 19)];

/// The repeats of a quick sweep's points: more where there are only a few numbers of workers.
const REPEATS: usize = 3;
const REPEATS_OF_FEW_POINTS: usize = 5;
const FEW_POINTS: usize = 3;

/// The bound on each run over a folder of models, among which some are always too large.
pub const TIME_IN_A_FOLDER: Duration = Duration::from_secs(60);

/// The instances that a sweep has in place of those of its scale.
pub fn sweep_instances(scale: Scale, cpus: usize) -> Vec<Instance> {
    let largest = |family: Family| {
        let (.., size) = LARGER.into_iter().rfind(|row| row.0 == family && row.1 <= cpus)?;
        family.instance(size).ok().filter(|_| scale == Scale::Quick)
    };
    Family::ALL.into_iter().filter_map(largest).collect()
}

/// How often a sweep measures each number of workers. One beyond the CPUs says nothing of scaling,
/// and at the paper's scale one run takes up to minutes.
pub fn sweep_points(scale: Scale, cores: &[usize], cpus: usize) -> Vec<(usize, usize)> {
    let repeats = match scale {
        Scale::Quick if cores.len() <= FEW_POINTS => REPEATS_OF_FEW_POINTS,
        Scale::Quick => REPEATS,
        Scale::Paper => 1,
    };
    cores.iter().map(|&workers| (workers, if workers <= cpus { repeats } else { 1 })).collect()
}
