//! The molecules that the sequencer is given, in the order in which it reads them.
//!
//! No molecule is kept. A stored copy is made anew from its number and the seed whenever it is read.

use super::coverage::{self, Coverage, Numbering};
use super::fragments::Breaker;
use super::measured::TAIL_LENGTHS;
use super::options::SimulateOptions;
use super::route::Route;
use super::synthesis::Synthesiser;
use crate::io::reads::reverse_complement;
use crate::support::random::Rng;
use crate::{Error, Result};

/// The list of fragments takes eight bytes for each.
const MAX_FRAGMENTS: usize = 250_000_000;

/// One molecule on its way to the sequencer.
#[derive(Default)]
pub(super) struct Molecule {
    /// The index of the strand that it comes from.
    pub strand: usize,
    pub bases: Vec<u8>,
}

/// Hands `read` a molecule for each read or pair, and stops at its first error.
pub(super) fn each_molecule(
    strands: &[impl AsRef<[u8]>],
    options: &SimulateOptions,
    random: &mut Rng,
    mut read: impl FnMut(&mut Molecule, &mut Rng) -> Result<()>,
) -> Result<()> {
    let (mut synthesiser, mut molecule) = (Synthesiser::new(options), Molecule::default());
    let mut read_once = |strand: u32, bases: &[u8], random: &mut Rng| {
        molecule.strand = strand as usize;
        synthesiser.make(bases, random, &mut molecule.bases);
        if random.chance(options.reversed) {
            reverse_complement(&mut molecule.bases);
        }
        add_tail(options, &mut molecule.bases, random);
        read(&mut molecule, random)
    };
    if let Some(channel) = &options.channel {
        let ((mut route, draws), mut damaged) = (Route::new(strands, channel, options, random)?, Vec::new());
        return draws.into_iter().try_for_each(|draw| {
            route.make(draw, strands[draw.strand as usize].as_ref(), random, &mut damaged);
            read_once(draw.strand, &damaged, random)
        });
    }
    let coverage = Coverage::draw(strands.len(), options, random)?;
    if !options.stores_copies() {
        let order = coverage.shuffled(random)?;
        return order
            .into_iter()
            .try_for_each(|strand| read_once(strand, strands[strand as usize].as_ref(), random));
    }

    let mut store = StoredCopies::new(strands, options, coverage, random);
    let reads = coverage::reads_in_all(strands.len(), options);
    if !options.is_fragmented() {
        let copies = store.copies() as usize;
        if copies == 0 {
            return Ok(());
        }
        for _ in 0..reads {
            let copy = random.below(copies) as u32;
            store.make_whole(copy, random.chance(options.reversed), &mut molecule);
            read(&mut molecule, random)?;
        }
        return Ok(());
    }

    let mut fragments = store.list_fragments()?;
    if options.copies.is_some() && !fragments.is_empty() {
        for _ in 0..reads {
            store.make_fragment(fragments[random.below(fragments.len())], &mut molecule);
            read(&mut molecule, random)?;
        }
    } else {
        random.shuffle(&mut fragments);
        for fragment in fragments {
            store.make_fragment(fragment, &mut molecule);
            read(&mut molecule, random)?;
        }
    }
    Ok(())
}

/// The stored copies of all strands.
struct StoredCopies<'a, S> {
    strands: &'a [S],
    options: &'a SimulateOptions,
    numbering: Numbering,
    synthesiser: Synthesiser<'a>,
    breaker: Breaker<'a>,
    copy_key: u64,
    tail_key: u64,
}

#[derive(Clone, Copy)]
struct Fragment {
    copy: u32,
    /// Among those kept of this copy.
    number: u32,
}

impl<'a, S: AsRef<[u8]>> StoredCopies<'a, S> {
    fn new(strands: &'a [S], options: &'a SimulateOptions, coverage: Coverage, random: &mut Rng) -> Self {
        Self {
            strands,
            options,
            numbering: Numbering::new(coverage),
            synthesiser: Synthesiser::new(options),
            breaker: Breaker::new(options),
            copy_key: random.u64(),
            tail_key: random.u64(),
        }
    }

    fn copies(&self) -> u32 {
        self.numbering.molecules()
    }

    /// Returns the copy's own random numbers, which go on to decide how it breaks.
    fn make_copy(&mut self, copy: u32, molecule: &mut Molecule) -> Rng {
        let mut random = Rng::numbered(self.copy_key, copy);
        molecule.strand = self.numbering.strand_of(copy);
        self.synthesiser.make(self.strands[molecule.strand].as_ref(), &mut random, &mut molecule.bases);
        random
    }

    fn make_whole(&mut self, copy: u32, is_reversed: bool, molecule: &mut Molecule) {
        self.make_copy(copy, molecule);
        if is_reversed {
            reverse_complement(&mut molecule.bases);
        }
        self.add_tail(Fragment { copy, number: is_reversed.into() }, molecule);
    }

    fn make_fragment(&mut self, fragment: Fragment, molecule: &mut Molecule) {
        let mut random = self.make_copy(fragment.copy, molecule);
        self.breaker.cut_out(fragment.number, &mut molecule.bases, &mut random);
        self.add_tail(fragment, molecule);
    }

    fn add_tail(&self, Fragment { copy, number }: Fragment, molecule: &mut Molecule) {
        let key = Rng::numbered(self.tail_key, copy).u64();
        add_tail(self.options, &mut molecule.bases, &mut Rng::numbered(key, number));
    }

    fn list_fragments(&mut self) -> Result<Vec<Fragment>> {
        let advice = "lower the copies or the depth, or simulate part of the strands";
        let (mut fragments, mut molecule) = (Vec::new(), Molecule::default());
        for copy in 0..self.copies() {
            let mut random = self.make_copy(copy, &mut molecule);
            let count = self.breaker.count_fragments(&mut molecule.bases, &mut random);
            let listed = fragments.len() + count as usize;
            if listed > MAX_FRAGMENTS {
                let value = listed as u64 * u64::from(self.copies()) / u64::from(copy + 1);
                let what = "the expected number of fragments".to_owned();
                return Err(Error::Limit { what, value, limit: MAX_FRAGMENTS as u64, advice });
            }
            fragments.try_reserve(count as usize).map_err(|_| {
                Error::parameter(
                    "breakage",
                    format!("there is not enough memory to list the fragments; {advice}"),
                )
            })?;
            fragments.extend((0..count).map(|number| Fragment { copy, number }));
        }
        Ok(fragments)
    }
}

fn add_tail(options: &SimulateOptions, bases: &mut Vec<u8>, random: &mut Rng) {
    if options.ct_tail {
        let length = TAIL_LENGTHS.start + random.below(TAIL_LENGTHS.len());
        bases.extend((0..length).map(|_| b"CT"[random.below(2)]));
    }
}
