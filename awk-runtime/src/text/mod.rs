//! awk's string functions.

pub mod characters;
