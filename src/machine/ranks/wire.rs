//! Values as words, for the ranks to tell one another.

use std::io::ErrorKind;
use std::slice::Iter;

use crate::machine::Stop;

/// A value that can be sent. Ranks run the same code, so what one puts, another can take.
pub trait Wire: Sized {
    fn put(&self, words: &mut Vec<u64>);

    fn take(words: &mut Iter<'_, u64>) -> Self;
}

/// Implements [`Wire`] for a struct, all of whose fields must be listed.
macro_rules! wire_struct {
    ($name:ty { $($field:ident),* }) => {
        impl $crate::machine::ranks::Wire for $name {
            fn put(&self, words: &mut Vec<u64>) {
                $($crate::machine::ranks::Wire::put(&self.$field, words);)*
            }

            fn take(words: &mut std::slice::Iter<'_, u64>) -> Self {
                Self { $($field: $crate::machine::ranks::Wire::take(words)),* }
            }
        }
    };
}
pub(crate) use wire_struct;

/// Implements [`Wire`] for a type by way of another.
macro_rules! wire_as {
    ($name:ty, $other:ty, $there:expr, $back:expr) => {
        impl $crate::machine::ranks::Wire for $name {
            fn put(&self, words: &mut Vec<u64>) {
                let there: fn(&Self) -> $other = $there;
                $crate::machine::ranks::Wire::put(&there(self), words);
            }

            fn take(words: &mut std::slice::Iter<'_, u64>) -> Self {
                let back: fn($other) -> Self = $back;
                back($crate::machine::ranks::Wire::take(words))
            }
        }
    };
}
pub(crate) use wire_as;

impl Wire for u64 {
    fn put(&self, words: &mut Vec<u64>) {
        words.push(*self);
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        *words.next().expect("a message holds all that was put into it")
    }
}

impl Wire for () {
    fn put(&self, _: &mut Vec<u64>) {}

    fn take(_: &mut Iter<'_, u64>) {}
}

wire_as!(bool, u64, |&value| value.into(), |word| word != 0);
wire_as!(u16, u64, |&value| value.into(), |word| word as u16);
wire_as!(u32, u64, |&value| value.into(), |word| word as u32);
wire_as!(usize, u64, |&value| value as u64, |word| word as usize);
wire_as!(Box<[u64]>, Vec<u64>, |state| state.to_vec(), Vec::into_boxed_slice);

impl Wire for String {
    fn put(&self, words: &mut Vec<u64>) {
        let mut packed = vec![0_u64; self.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut packed)[..self.len()].copy_from_slice(self.as_bytes());
        (self.len(), packed).put(words);
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        let (len, packed) = <(usize, Vec<u64>)>::take(words);
        Self::from_utf8_lossy(&bytemuck::cast_slice(&packed)[..len]).into_owned()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, words: &mut Vec<u64>) {
        self.len().put(words);
        self.iter().for_each(|item| item.put(words));
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        (0..usize::take(words)).map(|_| T::take(words)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, words: &mut Vec<u64>) {
        self.is_some().put(words);
        self.iter().for_each(|value| value.put(words));
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        bool::take(words).then(|| T::take(words))
    }
}

impl<T: Wire, E: Wire> Wire for Result<T, E> {
    fn put(&self, words: &mut Vec<u64>) {
        self.is_ok().put(words);
        match self {
            Ok(value) => value.put(words),
            Err(error) => error.put(words),
        }
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        if bool::take(words) { Ok(T::take(words)) } else { Err(E::take(words)) }
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, words: &mut Vec<u64>) {
        self.0.put(words);
        self.1.put(words);
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        (A::take(words), B::take(words))
    }
}

/// The ways in which a temporary file is known to fail.
const FILE_ERRORS: [ErrorKind; 7] = [
    ErrorKind::Other,
    ErrorKind::NotFound,
    ErrorKind::NotADirectory,
    ErrorKind::PermissionDenied,
    ErrorKind::ReadOnlyFilesystem,
    ErrorKind::StorageFull,
    ErrorKind::QuotaExceeded,
];

impl Wire for Stop {
    fn put(&self, words: &mut Vec<u64>) {
        match self {
            Self::OutOfMemory => 0_u64.put(words),
            Self::OutOfTime => 1_u64.put(words),
            Self::Interrupted => 2_u64.put(words),
            Self::Violation => 3_u64.put(words),
            Self::Recalled => 4_u64.put(words),
            Self::TooMany(what) => (5_u64, (*what).to_owned()).put(words),
            Self::TooNarrow(state) => (6_u64, state.clone()).put(words),
            Self::Undefined { atom, state } => (7_u64, (*atom, state.clone())).put(words),
            Self::TemporaryFile { folder, why } => {
                let why = FILE_ERRORS.iter().position(|known| known == why).unwrap_or(0);
                (8_u64, (folder.display().to_string(), why)).put(words);
            }
            Self::Internal(message) => (9_u64, message.clone()).put(words),
        }
    }

    fn take(words: &mut Iter<'_, u64>) -> Self {
        match u64::take(words) {
            0 => Self::OutOfMemory,
            1 => Self::OutOfTime,
            2 => Self::Interrupted,
            3 => Self::Violation,
            4 => Self::Recalled,
            5 => Self::TooMany(String::take(words).leak()),
            6 => Self::TooNarrow(Wire::take(words)),
            7 => Self::Undefined { atom: Wire::take(words), state: Wire::take(words) },
            8 => Self::TemporaryFile {
                folder: String::take(words).into(),
                why: FILE_ERRORS[usize::take(words)],
            },
            _ => Self::Internal(Wire::take(words)),
        }
    }
}
