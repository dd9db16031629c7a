//! A mapping of plain data, for one thread.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::slice;
use std::sync::atomic::AtomicU8;

use bytemuck::Pod;

use super::region::{HUGE_PAGE, Region};
use crate::machine::Stop;

/// A slice that starts out zeroed.
pub struct Array<T> {
    bytes: Region<AtomicU8>,
    elements: PhantomData<T>,
}

impl<T: Pod> Array<T> {
    pub fn new(len: usize) -> Result<Self, Stop> {
        Ok(Self { bytes: Region::new(len * size_of::<T>())?, elements: PhantomData })
    }

    /// Makes it `len` long, and keeps its first `kept` elements. They are never all held twice.
    pub fn resize(&mut self, len: usize, kept: usize) -> Result<(), Stop> {
        let (mut resized, piece) = (Self::new(len)?, HUGE_PAGE / size_of::<T>());
        for start in (0..kept).step_by(piece) {
            let end = kept.min(start + piece);
            resized[start..end].copy_from_slice(&self[start..end]);
            self.bytes.release(start * size_of::<T>()..end * size_of::<T>());
        }
        *self = resized;
        Ok(())
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the bytes are aligned to a page, any bytes make a `T`, and they change only
        // through `&mut self`.
        unsafe {
            slice::from_raw_parts(self.bytes.as_ptr().cast(), self.bytes.len() / size_of::<T>())
        }
    }
}

impl<T: Pod> DerefMut for Array<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        let (start, len) = (self.bytes.as_ptr().cast_mut(), self.bytes.len() / size_of::<T>());
        // SAFETY: as above. Atomics may be written through a pointer from a shared reference, and
        // nothing else borrows these.
        unsafe { slice::from_raw_parts_mut(start.cast(), len) }
    }
}
