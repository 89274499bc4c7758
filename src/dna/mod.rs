//! Sequences: their bases, and comparing them.

pub(crate) mod align;
pub(crate) mod bases;
pub(crate) mod symbols;
#[cfg(test)]
pub(crate) mod testing;
