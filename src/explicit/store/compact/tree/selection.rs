//! Some bits of a state, packed into the fewest words.

use crate::machine::bits::{Mask, accelerated, ones};
use crate::space::words_for;

pub struct Selection {
    state_width: usize,
    bits: usize,
    pieces: Vec<Piece>,
}

/// Bits of one word of the state that lie in one word of the packed value.
#[derive(Clone, Copy)]
struct Piece {
    mask: Mask,
    state_word: usize,
    value_word: usize,
    shift: u32,
}

impl Selection {
    pub fn new(mask: &[u64]) -> Self {
        let (mut pieces, mut bits) = (Vec::new(), 0);
        for (state_word, mut left) in mask.iter().copied().enumerate() {
            while left != 0 {
                let (value_word, shift) = (bits / 64, bits as u32 % 64);
                let fitting = Mask::new(left).scatter(ones(u64::BITS - shift));
                pieces.push(Piece { mask: Mask::new(fitting), state_word, value_word, shift });
                bits += fitting.count_ones() as usize;
                left ^= fitting;
            }
        }
        Self { state_width: mask.len(), bits, pieces }
    }

    pub fn bits(&self) -> usize {
        self.bits
    }

    /// The number of words in a value.
    pub fn width(&self) -> usize {
        words_for(self.bits)
    }

    /// Replaces `values` with those of the states. Going piece by piece keeps the inner loop short
    /// and free of branches.
    #[inline(never)]
    pub fn gather(&self, states: &[u64], values: &mut Vec<u64>) {
        let (width, state_width) = (self.width(), self.state_width);
        values.clear();
        values.resize(states.len() / state_width * width, 0);
        let values = &mut **values;
        accelerated!({
            for &Piece { mask, state_word, value_word, shift } in &self.pieces {
                assert!(
                    state_word < state_width && value_word < width,
                    "checked once for the loop"
                );
                for (value, state) in
                    values.chunks_exact_mut(width).zip(states.chunks_exact(state_width))
                {
                    value[value_word] |= mask.gather(state[state_word]) << shift;
                }
            }
        });
    }

    /// Adds the bits of the values to the states.
    #[inline(never)]
    pub fn scatter(&self, values: &[u64], states: &mut [u64]) {
        let (width, state_width) = (self.width(), self.state_width);
        for &Piece { mask, state_word, value_word, shift } in &self.pieces {
            for (value, state) in
                values.chunks_exact(width).zip(states.chunks_exact_mut(state_width))
            {
                state[state_word] |= mask.scatter(value[value_word] >> shift);
            }
        }
    }
}
