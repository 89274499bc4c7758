//! Reads in, strand lists out.
