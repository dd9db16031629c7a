//! A short name for some bytes, which is stored in users' files.

use std::hash::Hasher;

/// FNV-1a of 64 bits. Results files and seals hold it, so it must be the same in every release.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = fnv::FnvHasher::default();
    parts.into_iter().for_each(|part| hasher.write(part));
    // The letter keeps a spreadsheet from taking it for a number.
    format!("h{:016x}", hasher.finish())
}
