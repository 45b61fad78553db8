//! Bit positions in the second word of a value, for native code.

pub const KIND_SHIFT: u32 = 61;
pub const INLINE_LENGTH_SHIFT: u32 = 56;
pub const FAR: u64 = 0x10 << 56;
pub const COUNTED: u64 = FAR | 0x01 << 56;
pub const BORROWED: u64 = FAR | 0x02 << 56;
/// Borrowed from an array that does not change while the worker lives.
pub const LASTING: u64 = BORROWED | 0x04 << 56;
pub const DISTANCE_SHIFT: u32 = 32;
pub const DISTANCE_MASK: u64 = 0xff_ffff;
/// The second word of an array cell that holds no element.
pub const VACANT: u64 = 1;

/// For each length of inline text, the bits of both words that hold it.
pub static INLINE_MASKS: [[u64; 2]; 16] = {
    let mut masks = [[0; 2]; 16];
    let mut length = 0;
    while length < 16 {
        let mask = (1u128 << (8 * length)) - 1;
        masks[length] = [mask as u64, (mask >> 64) as u64];
        length += 1;
    }
    masks
};

/// The bits of the first `count` bytes, up to 15, of both words as one integer.
#[inline(always)]
pub(crate) fn first_bytes(count: usize) -> u128 {
    let [low, high] = INLINE_MASKS[count % INLINE_MASKS.len()];
    u128::from(low) | u128::from(high) << 64
}
