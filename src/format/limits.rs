//! The format's limits. Packing and unpacking check the same ones.

use crate::{Error, Result};

pub(crate) struct Limit {
    what: &'static str,
    pub(super) most: u64,
}

pub(crate) const ENTRIES: Limit = Limit { what: "the number of files and folders", most: 1_000_000 };
pub(super) const NAME: Limit = Limit { what: "the length of a name in bytes", most: 255 };
pub(super) const PATH: Limit = Limit { what: "the length of a path in bytes", most: 4095 };
pub(super) const ALL_PATHS: Limit = Limit { what: "the length of all paths in bytes", most: 64 << 20 };
pub(super) const MANIFEST: Limit = Limit { what: "the size of the file list in bytes", most: 80 << 20 };
pub(super) const FRAME: Limit = Limit { what: "the size of a frame in bytes", most: 4 << 20 };
pub(crate) const CONTENT: Limit = Limit { what: "the size of all files in bytes", most: 1 << 40 };

/// Who met a limit, which decides the advice.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    Pack,
    Unpack,
}

impl Limit {
    pub(crate) fn check(&self, value: u64, side: Side) -> Result<()> {
        if value <= self.most {
            return Ok(());
        }
        let advice = match side {
            Side::Pack => {
                "split the input into several archives, or bundle many or long names with tar first"
            }
            Side::Unpack => "strandpack never packs such an archive, so check where these reads come from",
        };
        Err(Error::Limit { what: self.what.to_owned(), value, limit: self.most, advice })
    }
}
