//! What all other parts stand on, and that knows nothing of DNA.

pub(crate) mod bits;
pub(crate) mod error;
pub(crate) mod option_name;
pub(crate) mod printable;
pub(crate) mod random;
pub(crate) mod resources;
pub(crate) mod scratch;
pub(crate) mod simd;
pub(crate) mod workers;
