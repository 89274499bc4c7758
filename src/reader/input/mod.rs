//! From files to reads: chunks and waves, mates, and the backlog of reads that are not explained yet.

mod backlog;
mod feeder;
mod late_mates;
mod lineup;
mod mates;
mod opened;
pub mod packed;
mod pairing;
mod reads;
mod source;
mod wave;

pub use backlog::{Backlog, Kept, Status, check_count};
pub use feeder::Feeder;
pub use late_mates::{pair_by_name, pair_halves};
pub use mates::{SEAM, fit_seam};
pub use pairing::Pairer;
pub use reads::{End, Entry, Fate, Reads, append_symbols};
pub use source::Source;
pub use wave::{Chunk, Input, Sink};
