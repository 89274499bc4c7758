//! The kernels that compare sequences: a bit-parallel edit distance, a dynamic programme, an extension, two ways to a
//! consensus, and the tandem repeats of one read.

mod consensus;
mod edit;
mod majority;
pub mod myers;
mod pairwise;
mod repeats;
mod votes;
mod wavefront;

pub use consensus::{Column, consensus};
pub use edit::{Edit, columns, count_edits, passed};
pub use majority::{MOST_VOTERS, Majority};
pub use pairwise::{Alignment, Free};
pub use repeats::{MOST_UNDOINGS, SURE_PERIOD, Undoer, cut_sure_repeats};
pub use votes::ColumnVotes;
pub use wavefront::{extend, score};
