//! What the reader found, as data, text, JSON and a web page.

pub(crate) mod figures;
pub(crate) mod html;
pub(crate) mod json;
mod model;
pub(crate) mod section;
pub(crate) mod summary;
mod text;

pub use model::*;
#[cfg(feature = "cli")]
pub(crate) use summary::ORDER_CAVEAT;
