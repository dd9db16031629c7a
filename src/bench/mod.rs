//! The experiments: model families, the plan of runs, child processes, peers and records.
//!
//! A [`plan`] lists the runs on each [`subject`]. The [`harness`] has each one measured in a
//! [`child`] process, by our [`own_checker`] or one of the [`peers`], and the result goes through
//! a [`cross_check`]. The [`journal`] appends it to a results file, as a [`record`].
//! Models and reports reach the user's folders through [`output_folder`].

#![deny(unsafe_code)]

#[allow(unsafe_code)]
pub mod child;
pub mod cross_check;
pub mod defaults;
pub mod digest;
pub mod families;
pub mod forecast;
pub mod harness;
mod host;
pub mod journal;
pub mod listing;
pub mod output_folder;
mod own_checker;
pub mod peers;
pub mod plan;
pub mod record;
pub mod subject;
pub(crate) mod words;
