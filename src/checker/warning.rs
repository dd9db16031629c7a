//! What does not keep a check from being made, but is worth a look.

use std::fmt;

use crate::dve::Diagnostic;

/// Something that is legal in a model or a formula, but probably not meant.
///
/// It displays as the program prints it, with the line of text that it is about.
#[derive(Clone, Debug)]
pub struct Warning(pub(crate) Diagnostic);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
