//! One strand at a time: the inner code by itself.

use std::fmt;

use crate::dna::bases::to_letters;
use crate::io::reads::Batch;
use crate::jobs::pack::LooseEncoder;
use crate::reader::ClusterDecoder;
use crate::{Effort, Error, PackOptions, RawRead, Result};

/// Substitutions, insertions and deletions per base, about as a nanopore makes them.
const USUAL_RATES: [f64; 3] = [0.02; 3];

/// The code of single strands, with no header, parity or clustering, for comparing inner codes and trace
/// reconstruction. Its strands are no archive: only a `StrandCode` of the same options and number decodes them.
///
/// ```
/// use strandpack::{Effort, PackOptions, RawRead, StrandCode};
///
/// let code = StrandCode::new(&PackOptions::default(), 1000)?;
/// let payload = vec![7; code.payload_bytes()];
/// let strand = code.encode(42, &payload)?;
///
/// let reads = [&strand[1..], &strand.replacen("AC", "A", 1), &strand.replacen("GT", "GCT", 1)];
/// let decoded = code.decode(&reads.map(|read| RawRead::new(read.as_bytes())), Effort::Normal)?.unwrap();
/// assert_eq!((decoded.index, decoded.payload), (42, payload));
/// assert!(decoded.confidence > 0.99);
/// # Ok::<(), strandpack::Error>(())
/// ```
pub struct StrandCode {
    encoder: LooseEncoder,
    decoder: ClusterDecoder,
}

/// What [`StrandCode::decode`] made of a cluster.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecodedStrand {
    /// The strand's number.
    pub index: u64,
    /// The strand's bytes.
    pub payload: Vec<u8>,
    /// The strand's bases, as they were encoded.
    pub strand: String,
    /// The chance that it is right, from 0 to 1, by how seldom chance passes the strand's checks as well as it does.
    /// It errs low for strands with many guards.
    pub confidence: f64,
}

impl StrandCode {
    /// The code for indices from 0 to `strands` - 1. Only the options that shape a strand count, and there may be no primers.
    pub fn new(options: &PackOptions, strands: u64) -> Result<Self> {
        let encoder = LooseEncoder::new(options, strands)?;
        Ok(Self { decoder: ClusterDecoder::new(*encoder.layout(), USUAL_RATES)?, encoder })
    }

    /// Tells the decoder which errors to expect per base. It is 0.02 of each unless this is called.
    pub fn with_error_rates(self, substitution: f64, insertion: f64, deletion: f64) -> Result<Self> {
        let rates = [substitution, insertion, deletion];
        if !(rates.iter().all(|&rate| rate >= 0.0) && rates.iter().sum::<f64>() <= 0.5) {
            return Err(Error::parameter("error rates", "give rates from 0 that add up to 0.5 at most"));
        }
        Ok(Self { decoder: ClusterDecoder::new(*self.encoder.layout(), rates)?, ..self })
    }

    /// The bytes that each strand holds.
    pub fn payload_bytes(&self) -> usize {
        self.encoder.layout().payload
    }

    /// The guard symbols in each strand.
    pub fn guards(&self) -> usize {
        self.encoder.layout().guards
    }

    /// The strand for this index and a payload of exactly [`Self::payload_bytes`].
    pub fn encode(&self, index: u64, payload: &[u8]) -> Result<String> {
        self.encoder.encode(index, payload)
    }

    /// The likeliest strand behind reads of all of it, in either direction and with no primers; `None` if the search
    /// finds none. A failure takes longest, and many times longer at each higher effort.
    pub fn decode(&self, reads: &[RawRead<'_>], effort: Effort) -> Result<Option<DecodedStrand>> {
        let mut batch = Batch::default();
        reads.iter().try_for_each(|read| read.append_to(&mut batch))?;
        Ok(self.decoder.decode(&batch, effort).map(|found| DecodedStrand {
            index: found.slot,
            strand: String::from_utf8_lossy(&to_letters(&found.bases)).into_owned(),
            confidence: 1.0 / (1.0 + (-found.evidence).exp()),
            payload: found.payload,
        }))
    }
}

impl fmt::Debug for StrandCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StrandCode")
            .field("payload_bytes", &self.payload_bytes())
            .field("guards", &self.guards())
            .finish_non_exhaustive()
    }
}
