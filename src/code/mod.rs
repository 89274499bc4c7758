//! Duplication-correcting codes.
