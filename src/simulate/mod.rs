//! Seeded reads from strands.
