//! A short name for some bytes, which is stored in users' files.

/// FNV-1a, which unlike the hashers of our libraries will be the same in every release.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let hash = parts.into_iter().flatten().fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    // The letter keeps a spreadsheet from taking it for a number.
    format!("h{hash:016x}")
}
