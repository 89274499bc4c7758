//! The ids of a pool's archives. Every strand depends on its archive's id, so another id gives other strands.

use std::collections::HashSet;

use super::PackOptions;
use super::spreadsheet::stays_text;
use crate::format::header::Header;
use crate::lab::primers::EarlierPools;

/// The values of [`Header::tag`].
const TAGS: usize = 81;

pub(super) enum Ids {
    /// An archive by itself has an id that follows from its bytes and layout alone.
    Alone,
    InPool {
        taken: HashSet<u32>,
        /// The tags given out since all were last used. A reader sorts header strands by tag, so as few
        /// archives as possible share one.
        tags: HashSet<u32>,
        earlier_fingerprint: u64,
    },
}

impl Ids {
    pub(super) fn beside(earlier: &EarlierPools) -> Self {
        Self::InPool {
            taken: earlier.ids.clone(),
            tags: HashSet::new(),
            earlier_fingerprint: earlier.fingerprint,
        }
    }

    /// `header` with an id for the stream of this hash. Each `attempt` gives another.
    pub(super) fn propose(
        &self,
        mut header: Header,
        hash: &[u8; 32],
        options: &PackOptions,
        attempt: u8,
    ) -> Header {
        let id_from = |hasher: &blake3::Hasher| {
            let hash = hasher.finalize();
            u32::from_le_bytes(std::array::from_fn(|index| hash.as_bytes()[index]))
        };
        let mut hasher = blake3::Hasher::new();
        hasher.update(hash).update(&header.to_record()).update(&[options.k as u8, attempt]);
        let Self::InPool { taken, tags, earlier_fingerprint } = self else {
            header.layout.archive_id = id_from(&hasher);
            return header;
        };
        hasher.update(&earlier_fingerprint.to_le_bytes()).update(&(taken.len() as u64).to_le_bytes());
        hasher.update(&options.flanks().concat());
        loop {
            header.layout.archive_id = id_from(hasher.update(&[0]));
            // The primer sheet shows the bare id, so it must not look like a number.
            if !taken.contains(&header.layout.archive_id)
                && !tags.contains(&header.tag())
                && stays_text(&header.name())
            {
                return header;
            }
        }
    }

    pub(super) fn take(&mut self, header: &Header) {
        if let Self::InPool { taken, tags, .. } = self {
            taken.insert(header.layout.archive_id);
            tags.insert(header.tag());
            if tags.len() == TAGS {
                tags.clear();
            }
        }
    }
}
