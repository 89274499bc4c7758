//! What the caller wants of the reader. It decides how dear a step may be, and whether blocks are solved.

/// A caller asks for [`Self::Data`], [`Self::Count`] or [`Self::Probe`]. While more reads may come, an attempt has
/// one of the first four goals instead.
#[derive(Clone, Copy, Debug, Default)]
pub enum Goal {
    /// Headers and flanks, so that the reads which are at hand decode as they come.
    HeadersIfCheap,
    /// The same, for somebody who waits for more reads.
    HeadersSoon,
    /// The data, if a search costs less than reading on.
    DataIfCheap,
    /// The data, for somebody who waits for more reads.
    DataSoon,
    /// The data, at any cost that the effort allows.
    #[default]
    Data,
    /// Every strand that cheap steps can find, needed or not, and what became of each. The data is sought after that.
    Count,
    /// A count of a sample, which is to lose the share of strands that a run on a whole pool would.
    Probe(Probe),
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The most work that the searches get.
    pub work: u64,
    /// The pool's reads for each read of the sample, from 1. A larger run groups its reads by longer seeds, which noisy
    /// reads share less often, and has less work to spend on each strand. The sample is held to the same.
    pub scale: f64,
    /// The share of the pool's strands that are data. The sample itself is mostly parity.
    pub data_share: f64,
}

impl Goal {
    /// The goal on the way to this one, while further reads are at hand.
    pub(super) fn in_passing(self) -> Self {
        if self.wants_data() { Self::DataIfCheap } else { Self::HeadersIfCheap }
    }

    /// The goal on the way to this one, while somebody waits for further reads.
    pub(super) fn while_waiting(self) -> Self {
        if self.wants_data() { Self::DataSoon } else { Self::HeadersSoon }
    }

    /// Otherwise no block is solved, since a solved block counts no more strands.
    pub(super) fn wants_data(self) -> bool {
        matches!(self, Self::DataIfCheap | Self::DataSoon | Self::Data)
    }

    pub(super) fn is_in_passing(self) -> bool {
        matches!(self, Self::HeadersIfCheap | Self::DataIfCheap)
    }

    /// Whether the reads have ended.
    pub(super) fn is_final(self) -> bool {
        matches!(self, Self::Data | Self::Count | Self::Probe(_))
    }

    /// Whether a step would try harder for this goal than it did for an `earlier` one.
    pub(super) fn is_more_pressing_than(self, earlier: Self) -> bool {
        earlier.is_in_passing() && !self.is_in_passing() || !earlier.is_final() && self.is_final()
    }

    pub(super) fn probe(self) -> Option<Probe> {
        if let Self::Probe(probe) = self { Some(probe) } else { None }
    }
}
