//! What users read: traces as text and as files, the page, drawings, and DVE for other tools.

#![forbid(unsafe_code)]

mod combine;
pub mod file;
mod graphviz;
pub mod html;
mod itf;
mod page;
pub mod trace_text;
pub mod words;

pub(crate) use graphviz::Drawing;
pub(crate) use itf::Replay;
pub use page::Page;
pub(crate) use page::{Entry, Tone};
