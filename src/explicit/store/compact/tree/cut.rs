//! The plan of a tree.

/// Which bits of a state go together. Every bit that a state can have lies in one leaf.
#[derive(Clone, Debug)]
pub enum Cut {
    /// A state of one word that is not cut at all, with the bits that are known to vary.
    Word {
        varying: u64,
    },
    Leaf {
        /// A word for each word of the state.
        mask: Vec<u64>,
        /// Whether to number its values even where their bits would fit.
        is_sparse: bool,
    },
    Halves(Box<[Self; 2]>),
}

impl Cut {
    /// The number of words in a state.
    pub fn width(&self) -> usize {
        match self {
            Self::Word { .. } => 1,
            Self::Leaf { mask, .. } => mask.len(),
            Self::Halves(halves) => halves[0].width(),
        }
    }
}
