//! Random states, and random ways to cut them.

use dvecheck::internals::space::{StateSpace, Step, Steps};

use super::*;

/// States end to end, with repeats, in the order in which a store is to get them.
pub struct Offers {
    pub width: usize,
    pub words: Vec<u64>,
}

impl Offers {
    pub fn of_words(words: impl IntoIterator<Item = u64>) -> Self {
        Self { width: 1, words: words.into_iter().collect() }
    }

    /// Each state is an earlier one with up to two words changed, as in a model. Some words never
    /// change, some only late, and the others take few values or many.
    pub fn random(width: usize, count: usize, rng: &mut Rng) -> Self {
        let column = |_| {
            let masks = [0, 1 << 63, 0xff << rng.u32(..57), sparse(rng), u64::MAX, u64::MAX];
            let values = rng.choice([3, 100, u64::MAX]).unwrap();
            (rng.choice(masks).unwrap(), values, rng.usize(..count) * rng.usize(..2))
        };
        let columns: Vec<(u64, u64, usize)> = (0..width).map(column).collect();
        let mut words: Vec<u64> = (0..width).map(|_| rng.u64(..) * rng.u64(..2)).collect();
        let first = words.clone();
        for at in 1..count {
            let parent = rng.usize(..at) * width;
            words.extend_from_within(parent..parent + width);
            for _ in 0..rng.usize(..3) {
                let word = rng.usize(..width);
                let (mask, values, from) = columns[word];
                if at >= from {
                    let value = Rng::with_seed(rng.u64(..values)).u64(..);
                    words[at * width + word] = first[word] ^ value & mask;
                }
            }
        }
        Self { width, words }
    }

    pub fn states(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.width)
    }
}

fn sparse(rng: &mut Rng) -> u64 {
    rng.u64(..) & rng.u64(..) & rng.u64(..)
}

/// What a store samples to choose its cut: the first state, with the next few as its successors.
/// Bits that vary only in later states take the store by surprise.
impl StateSpace for Offers {
    fn state_bits(&self) -> usize {
        64 * self.width
    }

    fn initial(&self, state: &mut [u64]) {
        state.copy_from_slice(&self.words[..self.width]);
    }

    fn successors(&self, state: &[u64], out: &mut Steps) {
        if *state == self.words[..self.width] {
            self.states().take(300).for_each(|next| out.push(Step::default(), next));
        }
    }

    fn holds(&self, _: usize, _: &[u64]) -> Option<bool> {
        None
    }
}

/// Any tree over the bits of `mask`, however poor.
pub fn random_cut(mask: Vec<u64>, depth: u32, rng: &mut Rng) -> Cut {
    let (style, border) = (rng.u32(..4), rng.usize(..mask.len()));
    let side = |(at, bits): (usize, &u64)| {
        bits & match style {
            0 => rng.u64(..),
            1 => u64::MAX * rng.u64(..2),
            2 => (u64::MAX * u64::from(at < border)) | (u64::from(at == border) * 0xffff_ffff),
            // Few enough bits to be their own name.
            _ => sparse(rng) * u64::from(at == border),
        }
    };
    let one: Vec<u64> = mask.iter().enumerate().map(side).collect();
    let other: Vec<u64> = mask.iter().zip(&one).map(|(all, one)| all ^ one).collect();
    if depth == 0 || one == mask || other == mask {
        return Cut::Leaf { mask, is_sparse: rng.bool() };
    }
    let halves = if rng.bool() { [one, other] } else { [other, one] };
    Cut::Halves(Box::new(halves.map(|half| random_cut(half, rng.u32(..depth), rng))))
}
