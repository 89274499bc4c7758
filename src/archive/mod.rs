//! The stored byte stream and its blocks.
