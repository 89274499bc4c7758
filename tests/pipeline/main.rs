//! Files to strands to reads and back, through the library.

mod alike_designs;
mod deliveries;
mod duplications;
mod failures;
mod fixtures;
mod fragments;
mod guarantee;
mod incremental;
mod limits;
mod mates;
mod measuring;
mod mixed_runs;
mod noise;
mod orders;
mod raw_reads;
mod repairing;
mod round_trip;
mod single_reads;
mod strand_code;
mod support;
mod verdicts;
mod wet_lab;
