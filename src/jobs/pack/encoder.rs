//! Blocks to strands that pass the screen.

use std::ops::Range;

use super::PackOptions;
use super::design::Design;
use super::screening::Outcomes;
use super::sieve::Sieve;
use super::stock::StoredStrands;
use crate::Result;
use crate::format::Stream;
use crate::format::header::Header;
use crate::format::numbering::header_seeds;
use crate::format::parity::ParityEncoder;
use crate::format::strand::{BATCH, Codec, Planes, Shape, Workspace, header};
use crate::support::simd::{Cpu, Plain, with_cpu};

/// What all threads share while encoding one archive.
pub(super) struct Encoder<'a> {
    pub(super) header: Header,
    stream: &'a Stream,
    pub(super) design: &'a Design,
    pub(super) codec: Codec,
    sieve: Sieve,
    /// The letters of each header strand, primers included, and the strands as they are stored.
    pub(super) header_oligos: Vec<Vec<u8>>,
    pub(super) header_strands: StoredStrands,
}

/// One thread's buffers.
pub(super) struct Buffers {
    parity_encoder: ParityEncoder,
    /// The data of the blocks that are encoded at once.
    data: [Vec<u8>; 2],
    /// The parity of those blocks.
    parity: [Vec<u8>; 2],
    /// One workspace for first tries, a batch at a time, and one for further salts.
    work: [Workspace; 2],
    sieve: Sieve,
    pub(super) strands: StoredStrands,
}

impl<'a> Encoder<'a> {
    /// `header` is the design's, with an id.
    pub(super) fn new(
        header: Header,
        stream: &'a Stream,
        design: &'a Design,
        options: &PackOptions,
    ) -> Result<Self> {
        let mut sieve = design.sieve(options, &header_shape(&header))?;
        let (mut header_oligos, mut header_strands, mut outcomes) =
            (Vec::new(), Vec::new(), Outcomes::default());
        for (_, strand) in header_candidates(&header) {
            let rejection = sieve.check(Plain, &strand).err();
            outcomes.add(rejection);
            if rejection.is_none() {
                header_oligos.push(sieve.screen.spell(Plain, &strand).to_vec());
                strand.store(&mut header_strands);
            }
            if header_oligos.len() as u64 == design.numbers.header_strands() {
                break;
            }
        }
        if (header_oligos.len() as u64) < design.numbers.header_strands() {
            return Err(outcomes.error());
        }
        Ok(Self {
            header,
            stream,
            design,
            codec: Codec::new(header.layout)?,
            sieve: design.sieve(options, &header.layout.shape)?,
            header_oligos,
            header_strands,
        })
    }

    pub(super) fn buffers(&self) -> Buffers {
        Buffers {
            parity_encoder: ParityEncoder::new(&self.header.geometry),
            data: Default::default(),
            parity: Default::default(),
            work: [(); 2].map(|()| self.codec.workspace()),
            sieve: self.sieve.clone(),
            strands: Vec::new(),
        }
    }

    /// Replaces `data` with the payloads of a block's data strands.
    pub(super) fn read_block(&self, block: u32, data: &mut Vec<u8>) -> Result<()> {
        self.stream.read_block(&self.header.geometry, self.header.layout.archive_id, block, data)
    }

    /// Leaves the strands of some blocks, as many as parity takes at once, in `buffers.strands`.
    /// False if some strand passed the screen with no salt.
    pub(super) fn encode_blocks(&self, blocks: Range<u32>, buffers: &mut Buffers) -> Result<bool> {
        for (block, data) in blocks.clone().zip(&mut buffers.data) {
            self.read_block(block, data)?;
        }
        buffers.parity_encoder.encode(&buffers.data[..blocks.len()], &mut buffers.parity);
        buffers.strands.clear();
        Ok(blocks
            .enumerate()
            .all(|(index, block)| with_cpu!(|cpu| self.encode_block(cpu, block, index, buffers))))
    }

    #[inline(always)]
    fn encode_block<C: Cpu>(&self, cpu: C, block: u32, index: usize, buffers: &mut Buffers) -> bool {
        let Header { layout, geometry, .. } = self.header;
        let Buffers { data, parity, work: [work, retry_work], sieve, strands, .. } = buffers;
        let (data, parity) = (&data[index], &parity[index]);
        let first_slot = u64::from(block) * u64::from(geometry.data + geometry.parity);
        let payloads = data.chunks_exact(layout.payload).chain(parity.chunks_exact(layout.payload));
        let mut messages = (first_slot..).map(|slot| (slot, 0)).zip(payloads);
        let mut batch = Vec::with_capacity(BATCH);
        while let Some(first) = messages.next() {
            batch.clear();
            batch.push(first);
            batch.extend(messages.by_ref().take(BATCH - 1));
            for (&((slot, mut salt), payload), mut strand) in
                batch.iter().zip(self.codec.encode(&batch, work))
            {
                while sieve.check(cpu, strand).is_err() {
                    salt += 1;
                    if salt == layout.salts {
                        return false;
                    }
                    strand = &self.codec.encode(&[((slot, salt), payload)], retry_work)[0];
                }
                strand.store(strands);
            }
        }
        true
    }
}

/// What the sieve must know of header strands: they never repeat a base.
pub(super) fn header_shape(header: &Header) -> Shape {
    Shape { cap: 0, weight: header.layout.shape.length, ..header.layout.shape }
}

/// Every header strand, with its seed. An archive gets the first that pass the sieve.
pub(super) fn header_candidates(header: &Header) -> impl Iterator<Item = (u32, Planes)> {
    let (tree, record, shape) =
        (header::tree(header.layout.shape.k), header.to_record(), header.layout.shape);
    header_seeds(header).map(move |seed| {
        let mut strand = Planes::default();
        strand.read(Plain, &header::encode(&tree, &record, header.tag(), seed, shape.length));
        (seed, strand)
    })
}
