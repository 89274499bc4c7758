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
    /// Those records and molecules that several designs fit equally.
    pub(crate) ambiguous: [u64; 2],
    pub(crate) reversed: u64,
    pub(crate) paired: u64,
    /// Molecules by their errors.
    pub(crate) by_errors: BTreeMap<u32, u64>,
    /// Design bases that were read as N.
    pub(crate) unknown: u64,
    pub(crate) whole: u64,
    /// Molecules by the design bases that they cover, and those that end in a break.
    lengths: Vec<[u64; 2]>,
    /// At each position: substitutions, insertions and deletions.
    errors: Vec<[u64; 3]>,
    /// At each position: the change in the number of molecules that read it, and those that have an N there.
    cover: Vec<[i64; 2]>,
    /// At each position, the substitutions that a degenerate base would allow and so hide: three for each N that is read.
    hidden: Vec<u64>,
    lengthenings: u64,
    shortenings: u64,
}

/// Exact below 100, and to two digits from there on, which bounds the size of a histogram.
pub(crate) fn rounded(count: usize) -> u32 {
    let unit = 10u64.pow((count.max(10).ilog10() - 1).min(9));
    ((count as u64 + unit / 2) / unit * unit).min(4_000_000_000) as u32
}

impl Tally {
    pub(super) fn add(&mut self, molecule: &Molecule, design: &[u8], may_be_degenerate: bool) {
        self.reach(design.len());
        let records = u64::from(molecule.records) * u64::from(molecule.is_first);
        self.records += records;
        if !molecule.rivals.is_empty() {
            self.ambiguous = [self.ambiguous[0] + records, self.ambiguous[1] + 1];
        }
        self.molecules += 1;
        self.reversed += u64::from(molecule.is_reversed);
        self.paired += u64::from(molecule.records > 1);
        self.whole += u64::from(molecule.span == Span::default());
        let of_length = &mut self.lengths[molecule.hull().len()];
        *of_length = [of_length[0] + 1, of_length[1] + u64::from(molecule.is_broken)];
        for part in &molecule.read {
            self.cover[part.start][0] += 1;
            self.cover[part.end][0] -= 1;
            if may_be_degenerate {
                part.clone().for_each(|at| self.hidden[at] += choices(design[at]) as u64 - 1);
            }
        }
        let unknown = self.unknown;
        for event in &molecule.events {
            let at = usize::from(event.at).min(design.len() - 1);
            match event.kind {
                Kind::Unknown => {
                    (self.cover[at][1], self.unknown) = (self.cover[at][1] + 1, self.unknown + 1)
                }
                Kind::Substitution => self.errors[at][0] += 1,
                Kind::Insertion | Kind::Repeat => self.errors[at][1] += 1,
                Kind::Deletion => self.errors[at][2] += 1,
            }
            let is_in_run =
                [at.wrapping_sub(1), at + 1].iter().any(|&near| design.get(near) == Some(&design[at]));
            self.lengthenings += u64::from(event.kind == Kind::Repeat);
            self.shortenings += u64::from(event.kind == Kind::Deletion && is_in_run);
        }
        *self
            .by_errors
            .entry(rounded(molecule.events.len() - (self.unknown - unknown) as usize))
            .or_default() += 1;
    }

    fn reach(&mut self, length: usize) {
        if length > self.errors.len() {
            self.errors.resize(length, [0; 3]);
            self.hidden.resize(length, 0);
            self.cover.resize(length + 1, [0; 2]);
            self.lengths.resize(length + 1, [0; 2]);
        }
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.reach(other.errors.len());
        let totals = [
            (&mut self.records, &other.records),
            (&mut self.molecules, &other.molecules),
            (&mut self.reversed, &other.reversed),
            (&mut self.paired, &other.paired),
            (&mut self.unknown, &other.unknown),
            (&mut self.whole, &other.whole),
            (&mut self.lengthenings, &other.lengthenings),
            (&mut self.shortenings, &other.shortenings),
        ];
        let errors = self.errors.as_flattened_mut().iter_mut().zip(other.errors.as_flattened());
        let lengths = self.lengths.as_flattened_mut().iter_mut().zip(other.lengths.as_flattened());
        let others =
            self.hidden.iter_mut().zip(&other.hidden).chain(self.ambiguous.iter_mut().zip(&other.ambiguous));
        totals.into_iter().chain(others).chain(errors).chain(lengths).for_each(|(to, from)| *to += from);
        self.cover
            .as_flattened_mut()
            .iter_mut()
            .zip(other.cover.as_flattened())
            .for_each(|(to, from)| *to += from);
        other
            .by_errors
            .iter()
            .for_each(|(&errors, molecules)| *self.by_errors.entry(errors).or_default() += molecules);
    }

    /// At each position: the molecules that read it, and those of them that have no N there.
    fn cover(&self) -> impl Iterator<Item = [u64; 2]> {
        self.cover.iter().take(self.errors.len()).scan(0, |molecules, [change, unknown]| {
            *molecules += change;
            Some([*molecules, *molecules - unknown].map(|count| count.max(0) as u64))
        })
    }

    /// The design bases that were read, N among them.
    pub(crate) fn bases(&self) -> u64 {
        self.cover().map(|[all, _]| all).sum()
    }

    /// Those that could show a substitution.
    pub(crate) fn plain_bases(&self) -> u64 {
        self.bases().saturating_sub(self.hidden.iter().sum::<u64>() / 3)
    }

    pub(crate) fn error_rates(&self) -> Option<ErrorRates> {
        let bases = Some(self.bases().saturating_sub(self.unknown) as f64).filter(|&bases| bases > 0.0)?;
        let of_kind = |kind: usize| self.errors.iter().map(|counts| counts[kind]).sum::<u64>() as f64 / bases;
        let at = |((counts, [_, known]), hidden): ((&[u64; 3], [u64; 2]), &u64)| {
            let bases = [known.saturating_sub(hidden / 3), known, known];
            [0, 1, 2].map(|kind| counts[kind] as f64 / bases[kind].max(1) as f64)
        };
        Some(ErrorRates {
            reads: self.records,
            substitution: of_kind(0) * bases / self.plain_bases().saturating_sub(self.unknown).max(1) as f64,
            insertion: of_kind(1),
            deletion: of_kind(2),
            run_lengthened: self.lengthenings as f64 / bases,
            run_shortened: self.shortenings as f64 / bases,
            by_position: self.errors.iter().zip(self.cover()).zip(&self.hidden).map(at).collect(),
        })
    }

    pub(crate) fn breakage(&self) -> Breakage {
        let [lengths, broken] =
            [0, 1].map(|kind| self.lengths.iter().map(|molecules| molecules[kind]).collect());
        Breakage { lengths, broken, cover: self.cover().map(|[all, _]| all).collect(), copies: 0 }
    }
}
