//! All that an oligo must pass: the user's limits, and keeping clear of the primers in its tube.

use std::ops::Range;
use std::sync::Arc;

use super::PackOptions;
use crate::format::strand::{Fault, Planes, Screen, Shape};
use crate::lab::primers::{TAIL, Words};
use crate::support::simd::Cpu;
use crate::{Error, OptionName, Result};

/// The 3' ends of a pool's primers, where PCR is to tell its archives apart.
pub(crate) type Tails = Option<Arc<Words<TAIL>>>;

/// Why a strand is rejected, in the order of the checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rejection {
    Gc,
    Homopolymer,
    Motif,
    PrimerTail,
}

#[derive(Clone)]
pub(super) struct Sieve {
    pub(super) screen: Screen,
    tails: Tails,
    /// The part of an oligo in which every word of a tail's length holds a base of the strand.
    searched: Range<usize>,
}

impl Sieve {
    pub(super) fn new(
        options: &PackOptions,
        shape: &Shape,
        max_homopolymer: usize,
        tails: &Tails,
    ) -> Result<Self> {
        let in_bases = |percent: f64| percent * options.length as f64 / 100.0;
        let gc_bases =
            (in_bases(options.gc.0) - 1e-9).ceil() as usize..=(in_bases(options.gc.1) + 1e-9) as usize;
        let [front, back] = options.flanks().map(<[u8]>::len);
        Ok(Self {
            screen: Screen::new(shape, gc_bases, max_homopolymer, &options.motifs()?, options.flanks()),
            tails: tails.clone(),
            searched: front.saturating_sub(TAIL - 1)..front + shape.length + back.min(TAIL - 1),
        })
    }

    #[inline(always)]
    pub(super) fn check<C: Cpu>(&mut self, cpu: C, strand: &Planes) -> Result<(), Rejection> {
        self.screen.check(cpu, strand).map_err(|fault| match fault {
            Fault::Gc => Rejection::Gc,
            Fault::Homopolymer => Rejection::Homopolymer,
            Fault::Motif => Rejection::Motif,
        })?;
        match &self.tails {
            Some(tails) if tails.occur_in(&self.screen.spell(cpu, strand)[self.searched.clone()]) => {
                Err(Rejection::PrimerTail)
            }
            _ => Ok(()),
        }
    }
}

impl Rejection {
    pub(super) const ALL: [Self; 4] = [Self::Gc, Self::Homopolymer, Self::Motif, Self::PrimerTail];

    /// The error for when too many strands are rejected for this reason.
    pub(super) fn error(self) -> Error {
        let (name, advice) = match self {
            Self::Gc => (OptionName::Gc, "widen the range, around 50"),
            Self::Homopolymer => (OptionName::MaxHomopolymer, "raise it, or shorten the strands"),
            Self::Motif => (OptionName::Avoid, "give fewer or longer motifs, or shorten the strands"),
            Self::PrimerTail => {
                (OptionName::Primers, "keep fewer primers in one tube, or shorten the strands")
            }
        };
        Error::option(name, format!("too few strands can meet this limit; {advice}"))
    }
}
