//! What an archive will be, in the user's terms.

use num_traits::ToPrimitive;
use serde::Serialize;

use super::PackOptions;
use super::design::Design;
use super::options::DEFAULT_HOMOPOLYMER;
use super::redundancy::Sizes;
use crate::OptionName;
use crate::format::header::Header;
use crate::format::loss::survivable_loss;

/// The size and strength of an archive, as packed or as it would be.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The archive's id; `None` until it is packed.
    pub archive_id: Option<String>,
    /// The format version.
    pub version: u8,
    /// Files stored.
    pub files: u64,
    /// Bytes in them.
    pub input_bytes: u64,
    /// The same, compressed.
    pub stored_bytes: u64,
    /// Strands to order: data, parity and header.
    pub strands: u64,
    /// Strands that hold the bytes. Each block needs as many as it has of these, data or parity.
    pub data_strands: u64,
    /// Strands that stand in for lost or wrong ones.
    pub parity_strands: u64,
    /// Strands that describe the archive.
    pub header_strands: u64,
    /// Blocks, all of one size.
    pub blocks: u64,
    /// Bases a strand, primers aside.
    pub length: usize,
    /// Bases a strand, with primers.
    pub oligo_length: usize,
    /// Bases to order, with primers.
    pub bases: u64,
    /// Stored bits per base, primers aside.
    pub density: f64,
    /// The duplication length.
    pub k: usize,
    /// Duplications that one read survives; `None` for any number.
    pub t: Option<usize>,
    /// Guard symbols a strand.
    pub guards: usize,
    /// Payload bytes a strand.
    pub payload_bytes: usize,
    /// The longest run of one base.
    pub max_homopolymer: usize,
    /// Where a strand's bits go.
    pub bits: StrandBits,
    /// The largest share of a block's strands that may be lost.
    pub max_loss: f64,
    /// The rate of independent strand loss that the whole archive survives 999 times in 1000.
    pub safe_loss: f64,
    /// Whether the strands were read back before they were written; see [`Verification`](super::Verification).
    pub verified: bool,
    /// What the user should know before ordering.
    pub warnings: Vec<String>,
}

/// The uses of a strand's two bits a base. They add up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StrandBits {
    /// Data or parity.
    pub payload: f64,
    /// The strand's number.
    pub index: f64,
    /// Tries at passing the GC, homopolymer and motif limits.
    pub salt: f64,
    /// Guard symbols.
    pub guards: f64,
    /// The duplication checksum.
    pub class: f64,
    /// Lost to the constant weight and the cap on runs.
    pub constraints: f64,
    /// Left over; they act as a check.
    pub spare: f64,
}

impl Plan {
    pub(super) fn new(
        design: &Design,
        sizes: &Sizes,
        options: &PackOptions,
        mut warnings: Vec<String>,
    ) -> Self {
        let Header { layout, geometry, .. } = design.header;
        let (blocks, data, parity) =
            (u64::from(geometry.blocks), geometry.data.into(), geometry.parity.into());
        let strands = layout.slots + design.numbers.header_strands();
        let oligo_length = options.length + options.flanks().iter().map(|flank| flank.len()).sum::<usize>();
        let max_homopolymer = design.screening.max_homopolymer;
        if options.max_homopolymer.is_none() && max_homopolymer != DEFAULT_HOMOPOLYMER {
            warnings.push(format!(
                "with {} at {} bases, a homopolymer limit of {DEFAULT_HOMOPOLYMER} is out of reach; it is \
                 loosened to {max_homopolymer}",
                OptionName::K.with(options.k),
                options.length
            ));
        }
        Self {
            archive_id: None,
            version: design.header.version,
            files: sizes.files,
            input_bytes: sizes.content,
            stored_bytes: sizes.stored(),
            strands,
            data_strands: blocks * data,
            parity_strands: blocks * parity,
            header_strands: design.numbers.header_strands(),
            blocks,
            length: options.length,
            oligo_length,
            bases: strands * oligo_length as u64,
            density: 8.0 * sizes.stored() as f64 / (strands as f64 * options.length as f64),
            k: options.k,
            t: layout.shape.t,
            guards: layout.guards,
            payload_bytes: layout.payload,
            max_homopolymer,
            bits: StrandBits::new(design),
            max_loss: parity as f64 / (data + parity) as f64,
            safe_loss: survivable_loss(data, parity, 1e-3 / blocks as f64),
            verified: false,
            warnings,
        }
    }
}

impl StrandBits {
    fn new(design: &Design) -> Self {
        let layout = design.header.layout;
        let in_bits = |symbols: usize| symbols as f64 * 3f64.log2();
        let dropped = design.screening.arrangements.bits().saturating_sub(64);
        let runs =
            (&design.screening.arrangements >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64;
        let words = runs + in_bits(layout.shape.weight);
        let (payload, index, salt) =
            (8.0 * layout.payload as f64, (layout.slots as f64).log2(), f64::from(layout.salts).log2());
        let (guards, class) = (in_bits(layout.guards), in_bits(layout.shape.class_symbols()));
        let constraints = 2.0 * layout.shape.length as f64 - words;
        Self {
            payload,
            index,
            salt,
            guards,
            class,
            constraints,
            spare: words - payload - index - salt - guards - class,
        }
    }
}
