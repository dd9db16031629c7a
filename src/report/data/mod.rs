//! Records sorted into groups within which numbers may be divided by one another.
//!
//! A [`Study`] has [`Case`]s, a case has [`Curve`]s, and a curve has [`Runs`] for each number of
//! workers. Every ratio is taken inside one case, and a case belongs to one machine, one version
//! of the program, one scale, one mode and one text of a model. So no ratio can cross any of these.

mod case;
mod method;
mod model_version;
mod runs;
mod study;

pub use case::{Case, CaseKind, Curve};
pub use method::Method;
pub use model_version::ModelVersion;
pub use runs::{Measure, Runs};
pub use study::Study;

use std::collections::BTreeMap;

/// Sorts items into groups, in the order of their keys.
pub fn group_by<T, K: Ord>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> BTreeMap<K, Vec<T>> {
    let mut groups = BTreeMap::<K, Vec<T>>::new();
    for item in items {
        groups.entry(key(&item)).or_default().push(item);
    }
    groups
}

/// Each value once, in order.
pub fn distinct<T: Ord>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    values.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
