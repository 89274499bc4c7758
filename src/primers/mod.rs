//! PCR primers.

mod limits;
mod pair;

pub(crate) use limits::Limits;
pub use pair::Primers;
pub(crate) use pair::letters;
