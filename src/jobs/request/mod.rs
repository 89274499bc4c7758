//! From options that are given by name to the jobs' own options. Both faces fill a [`Request`], and every default, preset
//! and rule between options is applied here.
//!
//! A new option is a field of its job's options, an [`OptionName`](crate::OptionName), and a line here that sets the
//! field. Each face then lists it in one line: `src/cli/flags.rs` and `python/strandpack/_options.py`.

mod given;
mod packing;
mod planning;
mod reading;
mod simulating;
mod value;

pub(crate) use given::Request;
pub(crate) use reading::Repaired;
pub(crate) use simulating::{Preset, READS_NAME};
pub(crate) use value::Value;
