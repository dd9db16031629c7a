//! The texts of a model that was edited between runs.

use std::time::SystemTime;

use super::group_by;
use crate::bench::record::Record;

/// One text of a model that has several.
#[derive(Debug)]
pub struct ModelVersion {
    pub model: String,
    digest: String,
    /// Its age among the others where that is known, and the start of its digest.
    pub label: String,
    /// When it was first measured.
    pub began: Option<SystemTime>,
}

impl ModelVersion {
    /// By model, and then the oldest first.
    pub(super) fn all(records: &[Record]) -> Vec<Self> {
        let models = group_by(records, |row| &row.model).into_values();
        models.flat_map(Self::of_one_model).collect()
    }

    fn of_one_model(rows: Vec<&Record>) -> Vec<Self> {
        let texts = group_by(rows, |row| &row.model_digest);
        if texts.len() < 2 {
            return Vec::new();
        }
        let model_versions = texts.into_iter().filter_map(|(digest, rows)| {
            let (model, digest) = (rows[0].model.clone(), digest.clone()?);
            let began = rows.iter().filter_map(|row| row.began()).min();
            Some(Self { model, label: format!("{digest:.6}"), digest, began })
        });
        let mut model_versions: Vec<_> = model_versions.collect();
        model_versions.sort_by_key(|version| version.began);
        let count = model_versions.len();
        if count > 1 && model_versions.is_sorted_by(|a, b| a.began.is_some() && a.began < b.began) {
            for (version, place) in model_versions.iter_mut().zip(1..) {
                version.label = format!("{}, {}", age(place, count), version.label);
            }
        }
        model_versions
    }

    pub(super) fn has(&self, row: &Record) -> bool {
        row.model == self.model && row.model_digest.as_ref() == Some(&self.digest)
    }
}

fn age(place: usize, count: usize) -> String {
    match (place, count) {
        (1, 2) => "older".to_owned(),
        (2, 2) => "newer".to_owned(),
        (1, _) => "oldest".to_owned(),
        _ if place == count => "newest".to_owned(),
        _ => format!("{place} of {count}"),
    }
}
