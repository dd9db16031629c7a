//! The report, on invented rows whose right answers can be worked out by hand.

mod claims;
mod comparison;
mod escaping;
mod files;
mod rows;
mod scaling;
