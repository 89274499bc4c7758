//! Telling libraries apart, and the error model of each.
//!
//! A file starts a library, and so does a stretch of a file whose reads look different, as after `cat`.

use std::fmt;

use crate::dna::symbols::quality_bin;
use crate::format::strand::Shape;
use crate::reader::input::Reads;
use crate::reader::model::{ErrorModel, ErrorProfile};

/// Reads of a batch that its signature is taken from. Shares are then good to about 0.06.
const SIGNATURE_READS: usize = 64;
/// How far batches of one library differ at most: in the logarithm of their length, and in shares.
const TOLERANCE: f64 = 0.35;
/// So many files get libraries of their own. Later files join a library that looks alike, as each costs a model.
const OWN_LIBRARY_FILES: usize = 12;
/// Bounds the error models. Further reads join the most similar library.
const MOST_LIBRARIES: usize = 48;
/// The most bases that header strands count for in a model. They have no homopolymers, so their errors are not quite
/// those of data strands.
const HEADER_BASES: f64 = 3000.0;
/// The most bases that similar libraries count for in a model, so that a library's own reads soon outweigh them.
const BORROWED_BASES: f64 = 1500.0;

/// How a batch of reads looks before any of it is decoded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Signature {
    reads: usize,
    median_length: usize,
    /// The share of reads that have just that length.
    uniformity: f64,
    /// The share of bases below the best quality bin.
    doubtful: f64,
}

/// Reads that look alike, and so share an error model.
struct Library {
    signature: Signature,
    input: usize,
    reads: u64,
    /// The errors in the library's reads of header strands, which are known first.
    header_errors: ErrorProfile,
    /// The errors in the library's reads of the strands that a search has found.
    errors: ErrorProfile,
}

#[derive(Default)]
pub struct Libraries {
    list: Vec<Library>,
    /// For each strand length and k, a model for each library.
    models: Vec<((usize, usize), Vec<ErrorModel>)>,
    are_models_current: bool,
}

impl Signature {
    pub fn of(reads: &Reads) -> Self {
        let sample = || reads.iter().step_by(reads.entries.len().div_ceil(SIGNATURE_READS).max(1));
        let mut lengths: Vec<usize> = sample().map(|(symbols, _)| symbols.len()).collect();
        lengths.sort_unstable();
        let median_length = lengths.get(lengths.len() / 2).copied().unwrap_or(0);
        let same = lengths.iter().filter(|&&length| length == median_length).count();
        // Counting in bytes lets the compiler use vectors.
        let doubtful = |symbols: &[u8]| -> usize {
            let in_run = |run: &[u8]| run.iter().map(|&symbol| u8::from(quality_bin(symbol) > 0)).sum::<u8>();
            symbols.chunks(255).map(|run| usize::from(in_run(run))).sum()
        };
        let doubtful: usize = sample().map(|(symbols, _)| doubtful(symbols)).sum();
        Self {
            reads: reads.entries.len(),
            median_length,
            uniformity: same as f64 / lengths.len().max(1) as f64,
            doubtful: doubtful as f64 / lengths.iter().sum::<usize>().max(1) as f64,
        }
    }

    /// How different two batches look: below 1 for batches of one library.
    fn distance(&self, other: &Self) -> f64 {
        let lengths = (self.median_length as f64 + 1.0) / (other.median_length as f64 + 1.0);
        let shares = (self.uniformity - other.uniformity).abs().max((self.doubtful - other.doubtful).abs());
        lengths.ln().abs().max(shares) / TOLERANCE
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (same, doubtful) = (100.0 * self.uniformity, 100.0 * self.doubtful);
        write!(f, "reads of about {} bases, {same:.0} % of them just that; ", self.median_length)?;
        write!(f, "{doubtful:.0} % of bases of low quality")
    }
}

impl Libraries {
    /// The library of a batch from `input`, which is called `name`.
    pub fn assign(&mut self, signature: Signature, input: usize, name: &str) -> u8 {
        let is_known_input = self.list.iter().any(|library| library.input == input);
        let is_eligible = |library: &Library| library.input == input || self.list.len() >= OWN_LIBRARY_FILES;
        let distance = |index: &usize| self.list[*index].signature.distance(&signature);
        let nearest = (0..self.list.len())
            .filter(|&index| is_eligible(&self.list[index]))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_forced =
            self.list.len() >= MOST_LIBRARIES || is_known_input && signature.reads < SIGNATURE_READS;
        let number = nearest.filter(|index| is_forced || distance(index) < 1.0).unwrap_or_else(|| {
            let why = if is_known_input { "where its reads change" } else { "a new file" };
            log::info!("library {}: starts in {name}, {why}: {signature}", self.list.len() + 1);
            let (header_errors, errors) = Default::default();
            self.list.push(Library { signature, input, reads: 0, header_errors, errors });
            self.are_models_current = false;
            self.list.len() - 1
        });
        self.list[number].reads += signature.reads as u64;
        number as u8
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Whether most reads are in libraries of one read length, as a fixed number of cycles gives.
    pub fn are_uniform(&self) -> bool {
        let reads_if = |is_uniform: bool| -> u64 {
            let chosen =
                self.list.iter().filter(|library| (library.signature.uniformity > 0.5) == is_uniform);
            chosen.map(|library| library.reads).sum()
        };
        reads_if(true) >= reads_if(false)
    }

    /// The median read length of the largest library.
    pub fn typical_length(&self) -> usize {
        self.list
            .iter()
            .max_by_key(|library| library.reads)
            .map_or(0, |library| library.signature.median_length)
    }

    pub fn learn_from_header(&mut self, library: u8, errors: &ErrorProfile) {
        self.list[usize::from(library)].header_errors.absorb(errors, 1.0);
        self.are_models_current = false;
    }

    pub fn learn(&mut self, library: u8, errors: &ErrorProfile) {
        self.list[usize::from(library)].errors.absorb(errors, 1.0);
        self.are_models_current = false;
    }

    /// Strand bases that the search has learned from.
    pub fn learned_bases(&self) -> f64 {
        self.list.iter().map(|library| library.errors.bases).sum()
    }

    fn own_profile(library: &Library) -> ErrorProfile {
        let mut profile = library.errors.clone();
        profile.absorb_up_to(&library.header_errors, HEADER_BASES);
        profile
    }

    /// A library that has shown little yet borrows from those that look like it.
    fn profile(&self, number: usize) -> ErrorProfile {
        let mut alike = ErrorProfile::default();
        for (index, other) in self.list.iter().enumerate() {
            if index != number && other.signature.distance(&self.list[number].signature) < 1.0 {
                alike.absorb(&Self::own_profile(other), 1.0);
            }
        }
        let mut profile = Self::own_profile(&self.list[number]);
        profile.absorb_up_to(&alike, BORROWED_BASES);
        profile
    }

    /// Brings the models for these shapes up to what has been learned.
    pub fn refresh(&mut self, shapes: impl Iterator<Item = Shape>) {
        if !std::mem::replace(&mut self.are_models_current, true) {
            self.models.clear();
        }
        for Shape { length, k, .. } in shapes {
            if self.models.iter().all(|(known, _)| *known != (length, k)) {
                let models =
                    (0..self.len()).map(|number| ErrorModel::learn(&self.profile(number), length, k));
                self.models.push(((length, k), models.collect()));
            }
        }
    }

    /// The error model of each library. The shape must have been given to [`Self::refresh`].
    pub fn models(&self, shape: &Shape) -> &[ErrorModel] {
        let found = self.models.iter().find(|(known, _)| *known == (shape.length, shape.k));
        found.map_or(&[], |(_, models)| models)
    }

    /// The lowest and the highest error rate among the libraries that have a say.
    pub fn error_rates(&self) -> [f32; 2] {
        let all: u64 = self.list.iter().map(|library| library.reads).sum();
        let models = self.models.first().map_or(&[][..], |(_, models)| models);
        let large =
            models.iter().zip(&self.list).filter(|(_, library)| library.reads * MOST_LIBRARIES as u64 >= all);
        let rates: Vec<f32> = large.map(|(model, _)| model.error_rate).collect();
        [f32::min, f32::max].map(|pick| rates.iter().copied().reduce(pick).unwrap_or(0.0))
    }

    /// Errors per base over all reads that were compared with a header strand, which no success has selected.
    pub fn header_error_rate(&self) -> Option<f64> {
        let mut all = ErrorProfile::default();
        self.list.iter().for_each(|library| all.absorb(&library.header_errors, 1.0));
        (all.bases > 0.0).then(|| all.error_rate())
    }

    pub fn trace(&self) {
        for (number, library) in self.list.iter().enumerate() {
            let profile = Self::own_profile(library);
            let percent = |count: f64| 100.0 * count / profile.bases.max(1.0);
            log::info!(
                "library {}: {} reads; {:.2} % substitutions, {:.2} % insertions and {:.2} % deletions, \
                 in {:.0} bases compared with known strands",
                number + 1,
                library.reads,
                percent(profile.substitutions),
                percent(profile.insertions),
                percent(profile.deletions),
                profile.bases
            );
        }
    }
}
