//! The benchmark models, the results file, and the commands `generate`, `sweep` and `compare`.

mod compare;
mod models;
mod peers;
mod records;
mod support;
mod sweep;
