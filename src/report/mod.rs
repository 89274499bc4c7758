//! What the reader found, as data, text, JSON and a web page.

mod model;

pub use model::*;
