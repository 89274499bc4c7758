//! An order on disk: the names of its files, what an earlier order has left there, and writing them all at once.

mod earlier;
mod form;
mod names;
mod writing;

pub(crate) use form::OrderForm;
pub(crate) use names::OrderNames;
pub(crate) use writing::OrderFile;
