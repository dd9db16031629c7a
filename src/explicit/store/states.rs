//! Batches of states, for code that is compiled once for each common width, and their hashes.

use super::BATCH;

/// Calls `$receiver.$method::<WIDTH>(..)` with the constant that suits a width.
macro_rules! at_width {
    ($width:expr, $receiver:ident.$method:ident($($argument:expr),*)) => {
        match $width {
            1 => $receiver.$method::<1>($($argument),*),
            2 => $receiver.$method::<2>($($argument),*),
            3 => $receiver.$method::<3>($($argument),*),
            4 => $receiver.$method::<4>($($argument),*),
            _ => $receiver.$method::<{ $crate::explicit::store::states::ANY_WIDTH }>($($argument),*),
        }
    };
}
pub(super) use at_width;

/// The width that the generic code is compiled for when it is known only at run time.
pub const ANY_WIDTH: usize = 0;

/// At most [`BATCH`] states, end to end.
#[derive(Clone, Copy)]
pub struct States<'a, const WIDTH: usize> {
    pub words: &'a [u64],
    pub width: usize,
}

impl<'a, const WIDTH: usize> States<'a, WIDTH> {
    #[inline]
    pub fn width(self) -> usize {
        if WIDTH == ANY_WIDTH { self.width } else { WIDTH }
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.words.len() / self.width()).min(BATCH)
    }

    #[inline]
    pub fn get(self, at: usize) -> &'a [u64] {
        &self.words[at * self.width()..][..self.width()]
    }
}

#[inline]
pub fn hash(state: &[u64]) -> u64 {
    hash_words(state, |&word| word)
}

/// Hashes by folded multiplication. Each pair of words is multiplied under keys of its own, so no
/// product waits for another.
#[inline]
pub fn hash_words<T>(words: &[T], load: impl Fn(&T) -> u64) -> u64 {
    let mut key: u64 = 0x243f_6a88_85a3_08d3;
    let mut keyed = |word: u64| {
        key = key.wrapping_add(0x9e37_79b9_7f4a_7c15);
        word ^ key
    };
    let (pairs, rest) = words.as_chunks::<2>();
    let mut sum: u64 = 0;
    for [first, second] in pairs {
        sum = sum.wrapping_add(fold(keyed(load(first)), keyed(load(second))));
    }
    if let [last] = rest {
        sum = sum.wrapping_add(fold(keyed(load(last)), 0x9e37_79b9_7f4a_7c15));
    }
    fold(sum, 0xd1b5_4a32_d192_ed03)
}

#[inline]
fn fold(value: u64, factor: u64) -> u64 {
    let product = u128::from(value) * u128::from(factor);
    (product >> 64) as u64 ^ product as u64
}

/// Maps a hash evenly onto `0..count`, by its high bits.
#[inline]
pub fn scale(hash: u64, count: usize) -> usize {
    ((u128::from(hash) * count as u128) >> 64) as usize
}
