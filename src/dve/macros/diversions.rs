//! Where finished text goes: m4's diversions.

use std::collections::BTreeMap;

use crate::dve::text::{Part, Traced};

#[derive(Default)]
pub struct Diversions {
    /// Diversion 0 is the result, and a negative one discards its text.
    pub current: i32,
    texts: BTreeMap<i32, Traced>,
}

impl Diversions {
    pub fn push(&mut self, part: Part<'_>) {
        if self.current >= 0 {
            self.texts.entry(self.current).or_default().push(part);
        }
    }

    /// The diversions that hold text back, in order.
    pub fn waiting(&self) -> Vec<i32> {
        self.texts.range(1..).map(|(&number, _)| number).collect()
    }

    /// Empties a diversion, unless it is the result or the current one.
    pub fn take(&mut self, number: i32) -> Option<Traced> {
        if number == 0 || number == self.current { None } else { self.texts.remove(&number) }
    }

    /// The result, and after it all that was still held back.
    pub fn finish(self) -> Traced {
        let joined = self.texts.into_values().reduce(|mut text, more| {
            text.push(more.all());
            text
        });
        joined.unwrap_or_default()
    }
}
