//! A set of ASCII bytes, in the form that a byte shuffle can test.

/// For each low nibble, a bit for each high nibble that makes a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteSet(pub(super) [u8; 16]);

impl ByteSet {
    /// What the default `FS` skips.
    pub const BLANKS: Self = Self::EMPTY.with(b' ').with(b'\t').with(b'\n');
    pub const EMPTY: Self = Self([0; 16]);

    /// `byte` is ASCII.
    pub const fn with(mut self, byte: u8) -> Self {
        self.0[byte as usize % 16] |= 1 << (byte / 16);
        self
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        u32::from(self.0[usize::from(byte % 16)]) >> (byte / 16) & 1 != 0
    }
}
