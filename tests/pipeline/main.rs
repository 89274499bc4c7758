//! Files to strands to reads and back, through the library.

mod failures;
mod fixtures;
mod guarantee;
mod limits;
mod noise;
mod raw_reads;
mod round_trip;
mod support;
