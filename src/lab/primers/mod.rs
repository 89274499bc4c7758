//! PCR primers: a pair, its design, a lab's list of pairs, and those of a pool that was ordered earlier.

mod assignment;
mod designer;
mod distance;
mod earlier;
mod limits;
mod list;
mod melting;
mod naming;
mod pair;
mod structure;
mod table;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use assignment::Assignment;
pub use assignment::PrimerChoice;
pub(crate) use earlier::EarlierPools;
pub(crate) use limits::StrandLimits;
pub use list::read_primers;
pub(crate) use list::{ListedPair, read_list};
pub(crate) use melting::melting_temperature;
pub use pair::Primers;
pub(crate) use pair::letters;
pub(crate) use words::{TAIL, Words};
