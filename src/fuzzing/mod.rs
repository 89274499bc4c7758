//! What the targets in `.fuzz/` run. Each function takes any bytes, and panics only on a bug.

mod archives;
mod inputs;
#[cfg(test)]
mod tests;

pub use archives::*;
pub use inputs::*;
