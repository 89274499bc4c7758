//! The code of Theorem 2: one weight and one class.
//!
//! A run is some whole blocks and a remainder below k. Only the blocks enter the checksum, so for each
//! total of blocks a codeword is three free choices: the blocks, the remainders and the non-zero symbols.

mod table;

use std::sync::OnceLock;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::counting::RunCounts;
use super::limits::{check, check_t, check_table};
use super::part::{Part, built};
use super::runs::{RunForm, from_digits, to_digits};
use super::sidon::{Decoder, SidonSet, bose_chowla};
use super::space::Space;
use crate::{Error, Result};
use table::{Layer, RankTable};

/// The exact size of Theorem 2's code for every b, in lexicographic order of b. The weight is the size of
/// `set`. Fails as [`Code::literal`](super::Code::literal) does.
///
/// ```
/// use strandpack::code::{BigUint, SidonSet, class_sizes};
///
/// // The 15 binary words of length 6 and weight 2, by r_1 + 2 r_2 mod 3.
/// let sizes = class_sizes(2, 6, 1, &SidonSet::bose_chowla(2, 1)?)?;
/// assert_eq!(sizes, [5u32, 5, 5].map(BigUint::from));
/// # Ok::<(), strandpack::Error>(())
/// ```
pub fn class_sizes(q: usize, n: usize, k: usize, set: &SidonSet) -> Result<Vec<BigUint>> {
    let space = Space::new(q, n, k)?;
    let census = Census::new(&space, set, &mut RunCounts::new(n, space.k - 1))?;
    let symbols = space.symbol_choices(set.elements().len());
    check_table(set.group().order() * (size_of::<BigUint>() as u128 + u128::from(symbols.bits() / 8)))?;
    Ok((0..set.group().order() as usize).map(|class| census.layouts(class) * &symbols).collect())
}

/// How many layouts of the runs each class has.
struct Census {
    blocks: Layer,
    /// Each total of blocks that can occur, with the ways to spread the other zeros.
    remainders: Vec<(usize, BigUint)>,
}

impl Census {
    fn new(space: &Space, set: &SidonSet, counts: &mut RunCounts) -> Result<Self> {
        let w = set.elements().len();
        check("w", w, 0..=space.n)?;
        let (zeros, most_blocks) = (space.n - w, most_blocks(space, w));
        check_table(table::bytes(w, most_blocks, set.group().order()))?;
        let by_sum = counts.by_sum(w);
        let ways = |total: usize| Some((total, by_sum.get(zeros - total * space.k)?.clone()));
        let remainders = (0..=most_blocks).filter_map(ways).collect();
        Ok(Self { blocks: Layer::last(set, most_blocks, |_| ()), remainders })
    }

    fn layouts(&self, class: usize) -> BigUint {
        self.remainders.iter().map(|(total, ways)| self.blocks.count(*total, class) * ways).sum()
    }

    /// The first of the largest. In a group far larger than the words need, almost all are empty.
    fn best_class(&self, classes: usize) -> usize {
        let has_words =
            |&class: &usize| self.remainders.iter().any(|(total, _)| !self.blocks.is_zero(*total, class));
        (0..classes).rev().filter(has_words).max_by_key(|&class| self.layouts(class)).unwrap_or(0)
    }
}

fn most_blocks(space: &Space, w: usize) -> usize {
    (space.n - w) / space.k
}

/// The codewords of a class that have one total of blocks.
struct Section {
    total: usize,
    first_layout: BigUint,
    remainders: BigUint,
}

pub(super) struct Literal {
    set: SidonSet,
    class: Vec<u64>,
    sections: Vec<Section>,
    size: BigUint,
    // Built on first use: the size alone needs neither.
    table: OnceLock<RankTable>,
    decoder: OnceLock<Decoder>,
}

impl Literal {
    /// The code of `class`, or of the first of the largest classes.
    pub fn new(space: &Space, set: SidonSet, class: Option<&[u64]>) -> Result<Self> {
        Self::counted(space, set, class, &mut RunCounts::new(space.n, space.k - 1))
    }

    /// The best class of the Bose–Chowla set at every weight.
    pub fn all(space: &Space, t: usize) -> Result<Vec<Self>> {
        check_t(t)?;
        check_table(
            (0..=space.n).map(|w| Self::bose_chowla_bytes(space, w, t)).fold(0, u128::saturating_add),
        )?;
        let mut counts = RunCounts::new(space.n, space.k - 1);
        (0..=space.n).map(|w| Self::counted(space, SidonSet::bose_chowla(w, t)?, None, &mut counts)).collect()
    }

    /// The table's size, known before the set is built.
    pub fn bose_chowla_bytes(space: &Space, w: usize, t: usize) -> u128 {
        table::bytes(w, most_blocks(space, w), bose_chowla::modulus(w, t).to_u128().unwrap_or(u128::MAX))
    }

    fn counted(space: &Space, set: SidonSet, class: Option<&[u64]>, counts: &mut RunCounts) -> Result<Self> {
        let group = set.group();
        class.map_or(Ok(()), |class| group.check_element("b", class))?;
        let census = Census::new(space, &set, counts)?;
        let index = match class {
            Some(class) => group.index(class),
            None => census.best_class(group.order() as usize),
        };
        let class = group.element(index);
        let (mut sections, mut layouts) = (Vec::new(), BigUint::ZERO);
        for (total, remainders) in census.remainders {
            let count = census.blocks.count(total, index) * &remainders;
            sections.push(Section { total, first_layout: layouts.clone(), remainders });
            layouts += count;
        }
        if layouts.is_zero() {
            return Err(Error::parameter("b", format!("no word has the class {class:?}; choose another")));
        }
        let size = layouts * space.symbol_choices(set.elements().len());
        Ok(Self { set, class, sections, size, table: OnceLock::new(), decoder: OnceLock::new() })
    }

    fn table(&self, space: &Space) -> &RankTable {
        self.table.get_or_init(|| RankTable::new(&self.set, most_blocks(space, self.weight())))
    }

    /// The zeros outside `total` whole blocks.
    fn loose_zeros(&self, space: &Space, total: usize) -> usize {
        space.n - self.weight() - total * space.k
    }
}

impl Part for Literal {
    fn weight(&self) -> usize {
        self.set.elements().len()
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn class(&self) -> Option<&[u64]> {
        Some(&self.class)
    }

    fn encode(&self, space: &Space, message: &BigUint) -> Result<RunForm> {
        let w = self.weight();
        let (layout, symbols) = message.div_rem(&space.symbol_choices(w));
        let section =
            &self.sections[self.sections.partition_point(|section| section.first_layout <= layout) - 1];
        let (block_rank, remainder_rank) = (layout - &section.first_layout).div_rem(&section.remainders);
        let blocks = self.table(space).unrank(&self.set, section.total, &self.class, block_rank);
        let ranking = space.ranking(w + 1, self.loose_zeros(space, section.total), space.k - 1)?;
        let mut runs = ranking.unrank(&remainder_rank);
        runs.iter_mut().zip(blocks).for_each(|(run, blocks)| *run += blocks * space.k as u32);
        Ok(RunForm { runs, digits: to_digits(&symbols, space.base(), w) })
    }

    fn decode(&self, space: &Space, mut word: RunForm, excess: i64) -> Result<BigUint> {
        let w = self.weight();
        let decoder = built(&self.decoder, || Decoder::new(&self.set))?;
        decoder
            .repair(&self.set, &mut word.runs, space.k, excess, &self.class)
            .ok_or(Error::Uncorrectable)?;
        let (blocks, remainders): (Vec<u32>, Vec<u32>) =
            word.runs.iter().map(|run| run.div_rem(&(space.k as u32))).unzip();
        let total = blocks.iter().sum::<u32>() as usize;
        let section =
            self.sections.iter().find(|section| section.total == total).ok_or(Error::Uncorrectable)?;
        let ranking = space.ranking(w + 1, self.loose_zeros(space, total), space.k - 1)?;
        let (remainder_rank, symbols) = ranking
            .rank(&remainders)
            .zip(from_digits(&word.digits, space.base()))
            .ok_or(Error::Uncorrectable)?;
        let block_rank = self.table(space).rank(&self.set, total, &self.class, &blocks);
        let layout = &section.first_layout + block_rank * &section.remainders + remainder_rank;
        Ok(layout * space.symbol_choices(w) + symbols)
    }
}
