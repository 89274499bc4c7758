//! What to know before ordering: an archive's plan, its cost, better lengths and the depth to sequence at.

mod chosen;
mod depth;
mod nearby;
mod prices;
mod read_lengths;
mod summary;
mod text;

pub(crate) use chosen::Chosen;
pub(crate) use prices::Prices;
pub(crate) use summary::Advice;
pub(crate) use text::short_form;
