//! Error statistics of real synthesis, PCR, decay and sequencing.
//!
//! They are the parameters of the two challenges of Gimpel, Stark, Heckel and Grass, doi:10.1039/d4dd00220b.

/// Shares of all substitutions: a row for each of A, C, G and T, with the other three bases in that order.
pub(super) type SpectrumTable = [[f64; 3]; 4];

/// All twelve substitutions are equally likely.
pub(super) const UNIFORM_SPECTRUM: SpectrumTable = [[1.0; 3]; 4];

/// The errors that one step of synthesis, PCR or sequencing makes.
#[derive(Clone, Copy)]
pub(super) struct StepErrors {
    /// Events per base of each of the three kinds.
    pub substitution: f64,
    pub insertion: f64,
    pub deletion: f64,
    /// The shares of events that take 1, 2, … bases in a row.
    pub lengths: &'static [f64],
    pub spectrum: SpectrumTable,
    /// The chance, beyond the usual one, that the next base has an event too.
    pub burst: f64,
    /// The share of insertions and deletions that are made to lengthen or shorten a homopolymer.
    pub run_length_share: f64,
}

impl StepErrors {
    pub const NONE: Self = Self {
        substitution: 0.0,
        insertion: 0.0,
        deletion: 0.0,
        lengths: &[1.0],
        spectrum: UNIFORM_SPECTRUM,
        burst: 0.0,
        run_length_share: 0.0,
    };

    pub const fn of_pcr(cycles: usize) -> Self {
        Self {
            substitution: cycles as f64 * PCR_SUBSTITUTIONS_PER_CYCLE,
            spectrum: PCR_SPECTRUM,
            ..Self::NONE
        }
    }
}

/// What a way of making DNA does to each copy.
pub(super) struct SynthesisErrors {
    /// The shares of ends that lack 0, 1, … bases.
    pub lost_at_an_end: &'static [f64],
    /// Each step acts on what the one before it left.
    pub steps: &'static [StepErrors],
}

pub(super) const EXACT: SynthesisErrors = SynthesisErrors { lost_at_an_end: &[1.0], steps: &[] };

/// Its substitutions are those of the 15 cycles of PCR that make the pool double-stranded.
pub(super) const PRINTED: SynthesisErrors = SynthesisErrors {
    lost_at_an_end: &[1.0],
    steps: &[
        StepErrors::of_pcr(15),
        StepErrors {
            deletion: 0.0005695,
            lengths: &[
                0.8602, 0.0612, 0.0178, 0.0111, 0.0083, 0.0072, 0.0062, 0.0054, 0.0048, 0.0041, 0.0037,
                0.0030, 0.0023, 0.0020, 0.0016, 0.0010,
            ],
            ..StepErrors::NONE
        },
    ],
};

pub(super) const PHOTOLITHOGRAPHY: SynthesisErrors = SynthesisErrors {
    lost_at_an_end: &[0.4882, 0.1189, 0.0635, 0.0342, 0.0202, 0.0137, 0.0117, 0.0110, 0.0096, 0.0091],
    steps: &[
        StepErrors {
            substitution: 0.0212,
            lengths: &[0.8420, 0.1277, 0.0232, 0.0071],
            spectrum: [
                [0.085, 0.058, 0.063],
                [0.088, 0.081, 0.063],
                [0.095, 0.073, 0.183],
                [0.081, 0.063, 0.094],
            ],
            ..StepErrors::NONE
        },
        StepErrors { deletion: 0.0683, lengths: &[0.8556, 0.1026, 0.0227, 0.0191], ..StepErrors::NONE },
        StepErrors { insertion: 0.0136, lengths: &[0.9275, 0.0453, 0.0126, 0.0146], ..StepErrors::NONE },
    ],
};

const PCR_SUBSTITUTIONS_PER_CYCLE: f64 = 0.000109;
const PCR_SPECTRUM: SpectrumTable =
    [[0.0147, 0.3028, 0.0630], [0.0150, 0.0071, 0.0975], [0.0975, 0.0071, 0.0150], [0.0630, 0.3028, 0.0147]];

pub(super) const ILLUMINA_SUBSTITUTIONS: f64 = 0.0018115;
pub(super) const ILLUMINA_SPECTRUM: SpectrumTable =
    [[0.0029, 0.2065, 0.1684], [0.0246, 0.0139, 0.1594], [0.1761, 0.0184, 0.0377], [0.0203, 0.1060, 0.0657]];

/// The shares of breaks at A, C, G and T. Decay mostly takes purines.
pub(super) const BREAKS_BY_BASE: [f64; 4] = [0.3902, 0.0488, 0.4878, 0.0732];

/// The bases of the tail that a kit for single-stranded DNA adds.
pub(super) const TAIL_LENGTHS: std::ops::Range<usize> = 6..9;
