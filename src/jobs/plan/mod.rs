//! What to know before ordering: the options that survive a channel, and an overview of the order.

pub(crate) mod choice;
#[cfg(feature = "cli")]
pub(crate) mod overview;
