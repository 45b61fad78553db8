//! What an operation reads, writes and may do besides giving a result.

bitflags::bitflags! {
    /// Each `WRITES_` flag is its `READS_` flag shifted left once, and implies the read.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Effects: u32 {
        const READS_LOCALS = 1;
        const WRITES_LOCALS = 1 << 1;
        const READS_GLOBALS = 1 << 2;
        const WRITES_GLOBALS = 1 << 3;
        /// The elements of arrays.
        const READS_ARRAYS = 1 << 4;
        const WRITES_ARRAYS = 1 << 5;
        /// Whether something untyped has become a scalar or an array.
        const READS_SHAPES = 1 << 6;
        const WRITES_SHAPES = 1 << 7;
        /// `$0`, the fields and `NF`.
        const READS_RECORD = 1 << 8;
        const WRITES_RECORD = 1 << 9;
        /// `NR` and `FNR`.
        const READS_COUNTERS = 1 << 10;
        const WRITES_COUNTERS = 1 << 11;
        /// `CONVFMT`, `OFS`, `IGNORECASE` and the like.
        const READS_SETTINGS = 1 << 12;
        const WRITES_SETTINGS = 1 << 13;
        const READS_TALLY = 1 << 14;
        const WRITES_TALLY = 1 << 15;
        /// Files, commands, the clock, the random sequence, and variables such as `ERRNO` that report on them.
        const READS_WORLD = 1 << 16;
        const WORLD = 1 << 17;

        /// Writes to the stream that is its first operand. A write that fails may set `ERRNO`.
        const OUTPUT = 1 << 20;
        /// Its result names an entry in a cache, so it must stay next to its use.
        const SCRATCH = 1 << 21;
        /// Text that was borrowed from the record is gone afterwards, that of its own operands included.
        const RECYCLES = 1 << 22;
        /// Writes the globals that an operand such as `n=1` can name.
        const ASSIGNS_OPERANDS = 1 << 23;
        /// Does whatever the function that it calls does.
        const CALLS = 1 << 24;
        /// May end the run with an error.
        const FAILS = 1 << 25;
        /// May give a warning.
        const WARNS = 1 << 26;
    }
}

impl Effects {
    /// Every `READS_` flag: the even bits up to `READS_WORLD`.
    const READS: u32 = 0x5555_5555 & (Self::WORLD.bits() - 1);

    /// The parts of the state, each as its `READS_` flag.
    pub(crate) const PARTS: [Self; 9] = [
        Self::READS_LOCALS,
        Self::READS_GLOBALS,
        Self::READS_ARRAYS,
        Self::READS_SHAPES,
        Self::READS_RECORD,
        Self::READS_COUNTERS,
        Self::READS_SETTINGS,
        Self::READS_TALLY,
        Self::READS_WORLD,
    ];

    /// Whether running `writer` can change the result of an operation with these effects.
    pub const fn is_disturbed_by(self, writer: Self) -> bool {
        (self.bits() | self.bits() >> 1) & Self::READS & writer.bits() >> 1 != 0
    }

    /// Whether the operation changes nothing, though it may read, fail or warn.
    pub const fn only_reads(self) -> bool {
        self.bits() & !(Self::READS | Self::FAILS.bits() | Self::WARNS.bits()) == 0
    }

    /// Whether the operation can be dropped when its result is not used, or run when it is not needed.
    pub const fn is_silent(self) -> bool {
        self.bits() & !Self::READS == 0
    }
}
