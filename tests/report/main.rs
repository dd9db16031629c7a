//! The report, on invented rows whose answers can be worked out by hand; and the conformance
//! script.

mod bytes_per_state;
mod claims;
mod commits;
mod compact;
mod comparison;
mod conformance;
mod escaping;
mod files;
mod first_page;
mod replacing;
mod rows;
mod scaling;
mod symbolic;
mod wide;
