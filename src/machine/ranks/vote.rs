//! A rank's part in a round, as words.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::machine::Stop;

/// An encoded value or a failure, and the place in the code that it comes from.
///
/// A value keeps its form in every version, so that ranks of different versions can find that out.
#[derive(Clone)]
pub(super) struct Vote {
    pub site: u64,
    pub value: Result<Vec<u8>, Failure>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Failure {
    /// That of the scope in which it happened. At 0 the ranks have lost one another for good.
    pub depth: usize,
    pub stop: Stop,
}

impl Vote {
    pub fn into_words(self) -> Vec<u64> {
        let is_value = self.value.is_ok();
        let bytes = self.value.unwrap_or_else(|failure| encode(&failure));
        let mut body = vec![0_u64; bytes.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut body)[..bytes.len()].copy_from_slice(&bytes);
        [&[is_value.into(), self.site, bytes.len() as u64, body.len() as u64], &*body].concat()
    }

    pub fn from_words(words: &[u64]) -> Option<Self> {
        let (&[is_value, site, len, _], body) = words.split_first_chunk()?;
        let bytes = bytemuck::cast_slice(body).get(..len as usize)?;
        let value = if is_value == 1 { Ok(bytes.to_vec()) } else { Err(decode(bytes).ok()?) };
        Some(Self { site, value })
    }
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(value, Vec::new()).expect("what ranks send is plain data")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Stop> {
    postcard::from_bytes(bytes).map_err(|why| Stop::Internal(format!("a rank's message: {why}")))
}
