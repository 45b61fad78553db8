//! Reference-counted buffers for text that is too long to sit inside a value.
//!
//! A buffer only grows: bytes below `used` never change, so any number of values may share it, and a value
//! that ends at `used` may append in place.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::ptr::NonNull;

/// Stands in front of the bytes. The count comes first, as it does in an array.
#[repr(C)]
pub(super) struct Header {
    pub references: usize,
    pub used: u32,
    pub capacity: u32,
}

pub(super) const HEADER_SIZE: usize = size_of::<Header>();

#[inline]
fn layout(capacity: u32) -> Layout {
    // SAFETY: the alignment is a power of two, and a `u32` size cannot overflow a 64-bit `isize`.
    unsafe { Layout::from_size_align_unchecked(HEADER_SIZE + capacity as usize, align_of::<Header>()) }
}

/// A buffer with one reference whose first `used` bytes the caller must still fill.
#[inline]
pub(super) fn allocate(used: u32, capacity: u32) -> NonNull<Header> {
    let layout = layout(capacity);
    // SAFETY: the layout is never empty, because it includes the header.
    let header = NonNull::new(unsafe { alloc(layout) }).unwrap_or_else(|| handle_alloc_error(layout)).cast();
    // SAFETY: the allocation is fresh, aligned and large enough for a header.
    unsafe { header.write(Header { references: 1, used, capacity }) };
    header
}

/// # Safety
/// `header` came from [`allocate`] and nothing refers to it any more.
#[inline]
pub(super) unsafe fn free(header: *mut Header) {
    // SAFETY: by this function's contract; the capacity is the one that it was allocated with.
    unsafe { dealloc(header.cast(), layout((*header).capacity)) }
}
