//! Sequences: their bases and words, finding alike ones, and comparing them.

pub(crate) mod align;
pub(crate) mod bases;
pub(crate) mod seeds;
pub(crate) mod symbols;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod words;
