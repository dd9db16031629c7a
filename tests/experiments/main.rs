//! The benchmark models, the results file, and the commands `generate`, `sweep` and `compare`.

mod compare;
mod forecast;
mod models;
mod own_models;
mod peers;
mod records;
mod support;
mod sweep;
