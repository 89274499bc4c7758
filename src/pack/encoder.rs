//! Blocks to lines of an order sheet.

use super::PackOptions;
use super::design::Design;
use super::screening::{Tally, screen_for};
use crate::Result;
use crate::archive::Stream;
use crate::archive::header::Header;
use crate::archive::parity::ParityEncoder;
use crate::seqio::SheetWriter;
use crate::simd::{Cpu, Plain, with_cpu};
use crate::strand::{Codec, Planes, Screen, Shape, Workspace, header};

/// So many header strands come first, so that a reader of the list as written can start at once.
const LEADING_HEADERS: usize = 8;
/// Shares no factor with the number of seeds, and makes successive seeds differ in their first digits.
const SEED_STRIDE: u32 = 12_163;

/// What all threads share while encoding one archive.
pub(super) struct Encoder<'a> {
    pub(super) header: Header,
    pub(super) sheet: SheetWriter,
    stream: &'a Stream,
    design: &'a Design,
    codec: Codec,
    /// The letters of each header strand, and the slot that it is written before.
    header_strands: Vec<(u64, Vec<u8>)>,
}

/// One thread's buffers.
pub(super) struct Buffers {
    parity_encoder: ParityEncoder,
    data: Vec<u8>,
    parity: Vec<u8>,
    work: Workspace,
    screen: Screen,
    pub(super) text: Vec<u8>,
}

impl<'a> Encoder<'a> {
    /// Each `attempt` gives the archive another id, and so other strands.
    pub(super) fn new(
        stream: &'a Stream,
        design: &'a Design,
        options: &PackOptions,
        attempt: u32,
    ) -> Result<Self> {
        let mut header = design.header;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&stream.hash()).update(&header.to_record());
        let hash = hasher.update(&[options.k as u8, attempt as u8]).finalize();
        header.layout.archive_id = u32::from_le_bytes(std::array::from_fn(|index| hash.as_bytes()[index]));

        let strands = header_strands(&header, design, options)?;
        let leading = LEADING_HEADERS.min(strands.len() / 2);
        let spread = (strands.len() - leading) as u64;
        let slot_of =
            |index: usize| (header.layout.slots - 1) * (index + 1).saturating_sub(leading) as u64 / spread;
        Ok(Self {
            header,
            sheet: SheetWriter::new(options.format, &header.name()),
            stream,
            design,
            codec: Codec::new(header.layout)?,
            header_strands: strands
                .into_iter()
                .enumerate()
                .map(|(index, letters)| (slot_of(index), letters))
                .collect(),
        })
    }

    pub(super) fn buffers(&self) -> Buffers {
        Buffers {
            parity_encoder: ParityEncoder::new(&self.header.geometry),
            data: Vec::new(),
            parity: Vec::new(),
            work: self.codec.workspace(),
            screen: self.design.screening.screen.clone(),
            text: Vec::new(),
        }
    }

    /// Leaves the block's records in `buffers.text`. False if some strand passed the screen with no salt.
    pub(super) fn encode_block(&self, block: u32, buffers: &mut Buffers) -> Result<bool> {
        self.stream.read_block(
            &self.header.geometry,
            self.header.layout.archive_id,
            block,
            &mut buffers.data,
        )?;
        buffers.parity.clear();
        buffers.parity_encoder.encode(&buffers.data, &mut buffers.parity);
        buffers.text.clear();
        Ok(with_cpu!(|cpu| self.write_records(cpu, block, buffers)))
    }

    #[inline(always)]
    fn write_records<C: Cpu>(&self, cpu: C, block: u32, buffers: &mut Buffers) -> bool {
        let Header { layout, geometry } = self.header;
        let Buffers { data, parity, work, screen, text, .. } = buffers;
        let first_slot = u64::from(block) * u64::from(geometry.data + geometry.parity);
        let mut headers = self.header_strands.partition_point(|(slot, _)| *slot < first_slot);
        let payloads = data.chunks_exact(layout.payload).chain(parity.chunks_exact(layout.payload));
        'strands: for (slot, payload) in (first_slot..).zip(payloads) {
            while let Some((_, letters)) =
                self.header_strands.get(headers).filter(|(before, _)| *before == slot)
            {
                self.sheet.record(slot + headers as u64 + 1, letters, text);
                headers += 1;
            }
            for salt in 0..layout.salts {
                if let Ok(letters) = screen.check(cpu, self.codec.encode((slot, salt), payload, work)) {
                    self.sheet.record(slot + headers as u64 + 1, letters, text);
                    continue 'strands;
                }
            }
            return false;
        }
        true
    }
}

/// The first header strands that pass the screen.
pub(super) fn header_strands(
    header: &Header,
    design: &Design,
    options: &PackOptions,
) -> Result<Vec<Vec<u8>>> {
    let shape = Shape { cap: 0, weight: options.length, ..header.layout.shape };
    let mut screen = screen_for(options, &shape, design.screening.max_homopolymer)?;
    let (tree, record) = (header::tree(shape.k), header.to_record());
    let (mut strands, mut tally, mut planes) = (Vec::new(), Tally::default(), Planes::default());
    for step in 0..header::SEEDS {
        let seed = (header.layout.archive_id % header::SEEDS + step * SEED_STRIDE) % header::SEEDS;
        planes.read(Plain, &header::encode(&tree, &record, header.tag(), seed, shape.length));
        tally.add(screen.check(Plain, &planes).map(|letters| strands.push(letters.to_vec())).err());
        if strands.len() as u64 == design.header_strands {
            return Ok(strands);
        }
    }
    Err(tally.error())
}
