//! A set of stored states that is cheap to copy and to complement.

use std::sync::Arc;

use crate::explicit::search::Bits;
use crate::explicit::store::StateId;

#[derive(Clone)]
pub struct StateSet {
    bits: Arc<Bits>,
    is_complement: bool,
}

impl StateSet {
    #[inline]
    pub fn contains(&self, id: StateId) -> bool {
        self.bits.contains(id) != self.is_complement
    }

    #[must_use]
    pub fn complement(self) -> Self {
        Self { is_complement: !self.is_complement, ..self }
    }
}

impl From<Bits> for StateSet {
    fn from(bits: Bits) -> Self {
        Self { bits: Arc::new(bits), is_complement: false }
    }
}
