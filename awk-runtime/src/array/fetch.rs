//! The processor's hint to start reading memory. Safe wrappers take a reference, which would cost a bounds check,
//! and know only x86.
#![allow(unsafe_code)]

#[inline(always)]
pub(super) fn fetch<T>(address: *const T) {
    // SAFETY: every x86-64 processor has the instruction, and it does nothing but hint, at any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast())
    };
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
    };
}
