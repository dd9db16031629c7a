//! The benchmark models, the results file, and the commands `generate`, `sweep` and `compare`.

mod compare;
mod first_release;
mod folders;
mod forecast;
mod models;
mod modes;
mod own_models;
mod peers;
mod records;
mod settings;
mod support;
mod sweep;
mod symbolic;
mod unchecked;
