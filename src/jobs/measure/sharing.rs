//! Telling the errors that a design's reads share from each read's own.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::measurement::SharedErrors;
use super::places::{are_adjacent, cover};
use crate::lab::channel::{Burst, Group, Kind, Sharing};
use crate::lab::mapping::Trace;
use crate::support::bits;

/// Reads with more shared bursts than this are counted with those that have so many.
const MOST_SHARED: usize = 24;

/// For each read of one design and each of its errors: a bit for every read that has that error.
pub(super) struct Carriers(Vec<Vec<u64>>);

/// Sums that say how much is shared.
#[derive(Default)]
pub(super) struct Overlap {
    /// The errors in designs that have several reads.
    errors: f64,
    /// The sum, over those errors, of the chance that another read of the design has it too.
    echoes: f64,
    /// Designs with three reads or more.
    deep_designs: u64,
    /// Those of them in which most reads have one same error.
    misread_designs: u64,
    /// Pairs of reads of one design.
    read_pairs: f64,
    /// Errors that just two reads have.
    twice_seen: f64,
    /// The errors that the two reads of a pair have in common, summed over those pairs.
    in_common: f64,
}

/// The tables of a channel that say who has which errors.
#[derive(Default)]
pub(super) struct Patterns {
    pub(super) sharing: BTreeMap<Sharing, u64>,
    pub(super) own: Vec<BTreeMap<u32, u64>>,
    pub(super) own_bursts: BTreeMap<Burst, u64>,
    pub(super) shared_bursts: BTreeMap<Burst, u64>,
}

impl Carriers {
    pub(super) fn new(traces: &[Trace]) -> Self {
        let errors = traces.iter().map(|trace| trace.events.len()).sum();
        let mut numbers = HashMap::with_capacity_and_hasher(errors, Default::default());
        // For each distinct error, the reads that have it.
        let mut carriers = vec![0u64; errors];
        let numbered = |(read, trace): (usize, &Trace)| {
            let mut own = Vec::with_capacity(trace.events.len());
            for (rank, event) in trace.events.chunk_by(|a, b| a.at == b.at).flat_map(|run| (0u64..).zip(run))
            {
                // A read may insert one base twice at one place.
                let rank = if event.kind.is_inserted() { rank } else { 0 };
                let key =
                    rank << 32 | u64::from(event.at) << 16 | (event.kind as u64) << 8 | u64::from(event.base);
                let next = numbers.len() as u64;
                let number = *numbers.entry(key).or_insert(next);
                carriers[number as usize] |= 1 << read;
                own.push(number);
            }
            own
        };
        let mut by_read: Vec<Vec<u64>> = traces.iter().enumerate().map(numbered).collect();
        by_read.iter_mut().flatten().for_each(|number| *number = carriers[*number as usize]);
        Self(by_read)
    }

    /// Makes the errors that several reads have [by chance](Overlap::by_chance) each read's own.
    pub(super) fn dissolve(&mut self, design: u32, [of_pairs, of_all]: [f64; 2]) {
        for (read, masks) in self.0.iter_mut().enumerate() {
            let is_chance = |mask: u64| {
                let share = match mask.count_ones() {
                    1 => return false,
                    2 => of_pairs,
                    reads => of_all.powi(reads as i32 - 1),
                };
                (bits::scale(bits::random(mask, design as usize), 1000) as f64) < 1000.0 * share
            };
            masks.iter_mut().filter(|mask| is_chance(**mask)).for_each(|mask| *mask = 1 << read);
        }
    }
}

impl Overlap {
    pub(super) fn add(&mut self, traces: &[Trace], Carriers(carriers): &Carriers) {
        if traces.len() < 2 {
            return;
        }
        let reads = traces.len() as f64;
        let events = traces.iter().zip(carriers).flat_map(|(trace, masks)| trace.events.iter().zip(masks));
        let mut most = 0;
        for (event, mask) in events {
            self.twice_seen += f64::from(mask.count_ones() == 2) / 2.0;
            self.in_common += f64::from(mask.count_ones() - 1) / 2.0;
            if event.kind != Kind::Unknown {
                (self.errors, most) = (self.errors + 1.0, most.max(mask.count_ones()));
                self.echoes += f64::from(mask.count_ones() - 1) / (reads - 1.0);
            }
        }
        self.read_pairs += reads * (reads - 1.0) / 2.0;
        if reads >= 3.0 {
            self.deep_designs += 1;
            self.misread_designs += u64::from(f64::from(2 * most) > reads);
        }
    }

    /// If two reads have so many `coincidences`: the share that chance explains of the errors that just two reads have,
    /// and of all that two reads have in common. In a noisy run, three or four reads have one error by chance too.
    pub(super) fn by_chance(&self, coincidences: f64) -> [f64; 2] {
        [self.twice_seen, self.in_common].map(|seen| coincidences * self.read_pairs / seen.max(1.0))
    }

    pub(super) fn report(&self) -> SharedErrors {
        SharedErrors {
            errors: self.echoes / self.errors.max(1.0),
            designs: self.misread_designs as f64 / self.deep_designs.max(1) as f64,
        }
    }
}

impl Patterns {
    pub(super) fn add(&mut self, length: usize, traces: &[Trace], Carriers(carriers): &Carriers) {
        let (cover, mut groups) = (cover(length, traces), BTreeMap::<u64, (u16, usize)>::new());
        for (read, (trace, masks)) in traces.iter().zip(carriers).enumerate() {
            let events: Vec<_> = trace.events.iter().zip(masks.iter().copied()).collect();
            let (mut own, mut shared) = (0, 0);
            for burst in events.chunk_by(|a, b| a.1 == b.1 && are_adjacent(a.0, b.0)) {
                let (first, mask) = burst[0];
                let is_shared = mask.count_ones() > 1;
                if is_shared {
                    shared += 1
                } else {
                    own += 1
                }
                if mask.trailing_zeros() as usize == read {
                    let kinds = burst.iter().take(length).map(|(event, _)| event.kind).collect();
                    let bursts = if is_shared { &mut self.shared_bursts } else { &mut self.own_bursts };
                    *bursts.entry(Burst(kinds)).or_default() += 1;
                    if is_shared {
                        // Fragments that do not reach the place would have had it as often as those that do.
                        let reached = cover[usize::from(first.at).min(length - 1)].max(1);
                        let group = groups.entry(mask).or_default();
                        *group = (
                            group.0.saturating_add(1),
                            mask.count_ones() as usize * traces.len() / usize::from(reached),
                        );
                    }
                }
            }
            let shared = shared.min(MOST_SHARED);
            self.own.resize_with(self.own.len().max(shared + 1), BTreeMap::new);
            *self.own[shared].entry(own).or_default() += 1;
        }
        let sharers = groups.keys().fold(0, |all, mask| all | mask).count_ones() as usize;
        let sharers =
            groups.values().map(|&(_, carriers)| carriers).fold(sharers, usize::max).min(traces.len());
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|&(_, (bursts, carriers))| {
            std::cmp::Reverse((carriers * usize::from(bursts), carriers))
        });
        let (mut lists, mut taken) = ([BTreeMap::<(u8, u16), u16>::new(), BTreeMap::new()], 0);
        for (mask, (bursts, carriers)) in groups {
            let is_across = mask & taken != 0;
            taken |= if is_across { 0 } else { mask };
            let times =
                lists[usize::from(is_across)].entry((carriers.min(traces.len()) as u8, bursts)).or_default();
            *times = times.saturating_add(1);
        }
        let [apart, across] = lists.map(|list| {
            list.into_iter().map(|((carriers, bursts), times)| Group(carriers, bursts, times)).collect()
        });
        *self.sharing.entry(Sharing(traces.len() as u8, sharers as u8, apart, across)).or_default() += 1;
    }
}
