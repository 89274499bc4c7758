//! Sums over all the molecules of some designs. Their size does not grow with the reads.

use std::collections::BTreeMap;

use super::degenerate::choices;
use super::error_rates::ErrorRates;
use super::molecules::Molecule;
use crate::lab::channel::{Kind, Span};
use crate::reader::Breakage;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// Input records that are of a design, and the molecules that they hold.
    pub(crate) records: u64,
    pub(crate) molecules: u64,
    /// Records that several designs fit equally.
    pub(crate) ambiguous_records: u64,
    /// The molecules of those records.
    pub(crate) ambiguous_molecules: u64,
    pub(crate) reversed: u64,
    pub(crate) paired: u64,
    /// Molecules by their errors.
    pub(crate) by_errors: BTreeMap<u32, u64>,
    /// Design bases that were read as N.
    pub(crate) unknown: u64,
    pub(crate) whole: u64,
    /// Insertions that lengthen a homopolymer.
    lengthenings: u64,
    /// Deletions that shorten a homopolymer.
    shortenings: u64,
    /// The molecules' lengths, and their cover of the designs.
    pub(crate) breakage: Breakage,
    /// One for each position of the longest design.
    positions: Vec<Position>,
}

#[derive(Clone, Debug, Default)]
struct Position {
    /// Substitutions, insertions and deletions.
    errors: [u64; 3],
    /// Molecules that have an N here.
    unknown: u64,
    /// The substitutions that a degenerate base would allow and so hide: three for each read of a design's N.
    hidden: u64,
}

/// Exact below 100, and to two digits from there on, which bounds the size of a histogram.
pub(crate) fn rounded(count: usize) -> u32 {
    let unit = 10u64.pow((count.max(10).ilog10() - 1).min(9));
    ((count as u64 + unit / 2) / unit * unit).min(4_000_000_000) as u32
}

impl Tally {
    pub(super) fn add(&mut self, molecule: &Molecule, design: &[u8], may_be_degenerate: bool) {
        self.make_room(design.len());
        let records = u64::from(molecule.records) * u64::from(molecule.is_first);
        self.records += records;
        if !molecule.rivals.is_empty() {
            self.ambiguous_records += records;
            self.ambiguous_molecules += 1;
        }
        self.molecules += 1;
        self.reversed += u64::from(molecule.is_reversed);
        self.paired += u64::from(molecule.records > 1);
        self.whole += u64::from(molecule.span == Span::default());
        let positions = &mut self.positions[..];
        self.breakage.add(molecule.hull().len(), &molecule.read, molecule.is_broken, design.len());
        if may_be_degenerate {
            for at in molecule.read.iter().cloned().flatten() {
                positions[at].hidden += choices(design[at]) as u64 - 1;
            }
        }
        let mut unknown = 0;
        for event in &molecule.events {
            let at = usize::from(event.at).min(design.len() - 1);
            match event.kind {
                Kind::Unknown => (positions[at].unknown, unknown) = (positions[at].unknown + 1, unknown + 1),
                Kind::Substitution => positions[at].errors[0] += 1,
                Kind::Insertion | Kind::Repeat => positions[at].errors[1] += 1,
                Kind::Deletion => positions[at].errors[2] += 1,
            }
            let is_in_run =
                [at.wrapping_sub(1), at + 1].iter().any(|&near| design.get(near) == Some(&design[at]));
            self.lengthenings += u64::from(event.kind == Kind::Repeat);
            self.shortenings += u64::from(event.kind == Kind::Deletion && is_in_run);
        }
        self.unknown += unknown as u64;
        *self.by_errors.entry(rounded(molecule.events.len() - unknown)).or_default() += 1;
    }

    fn make_room(&mut self, positions: usize) {
        self.positions.resize_with(self.positions.len().max(positions), Position::default);
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.records += other.records;
        self.molecules += other.molecules;
        self.ambiguous_records += other.ambiguous_records;
        self.ambiguous_molecules += other.ambiguous_molecules;
        self.reversed += other.reversed;
        self.paired += other.paired;
        self.unknown += other.unknown;
        self.whole += other.whole;
        self.lengthenings += other.lengthenings;
        self.shortenings += other.shortenings;
        for (&errors, molecules) in &other.by_errors {
            *self.by_errors.entry(errors).or_default() += molecules;
        }
        self.breakage.absorb(&other.breakage);
        self.make_room(other.positions.len());
        for (own, other) in self.positions.iter_mut().zip(&other.positions) {
            (0..3).for_each(|kind| own.errors[kind] += other.errors[kind]);
            own.unknown += other.unknown;
            own.hidden += other.hidden;
        }
    }

    /// The design bases that were read, N among them.
    pub(crate) fn bases(&self) -> u64 {
        self.breakage.cover().sum()
    }

    /// The design bases that were read and could show a substitution, as degenerate ones cannot.
    pub(crate) fn plain_bases(&self) -> u64 {
        self.bases().saturating_sub(self.positions.iter().map(|position| position.hidden).sum::<u64>() / 3)
    }

    pub(crate) fn error_rates(&self) -> Option<ErrorRates> {
        let bases = Some(self.bases().saturating_sub(self.unknown) as f64).filter(|&bases| bases > 0.0)?;
        let of_kind = |kind: usize| {
            self.positions.iter().map(|position| position.errors[kind]).sum::<u64>() as f64 / bases
        };
        let rates_at = |(position, molecules): (&Position, u64)| {
            let known = molecules.saturating_sub(position.unknown);
            let bases = [known.saturating_sub(position.hidden / 3), known, known];
            [0, 1, 2].map(|kind| position.errors[kind] as f64 / bases[kind].max(1) as f64)
        };
        Some(ErrorRates {
            reads: self.records,
            substitution: of_kind(0) * bases / self.plain_bases().saturating_sub(self.unknown).max(1) as f64,
            insertion: of_kind(1),
            deletion: of_kind(2),
            run_lengthened: self.lengthenings as f64 / bases,
            run_shortened: self.shortenings as f64 / bases,
            by_position: self.positions.iter().zip(self.breakage.cover()).map(rates_at).collect(),
        })
    }
}
