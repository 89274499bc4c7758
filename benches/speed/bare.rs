//! The limit for any DNA codec: two bits a base to FASTA and back, with no code, no limit and no check.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

const BYTES_A_STRAND: usize = 37;
const BUFFER: usize = 1 << 18;

pub fn write(from: &str, to: &str) -> io::Result<()> {
    let letters: [[u8; 4]; 256] =
        std::array::from_fn(|byte| [0, 2, 4, 6].map(|shift| b"ACGT"[byte >> shift & 3]));
    let (mut input, mut output) = (File::open(from)?, File::create(to)?);
    let (mut bytes, mut text, mut number) = (Vec::new(), Vec::new(), 0u64);
    while (&mut input).take(1024 * BYTES_A_STRAND as u64).read_to_end(&mut bytes)? > 0 {
        for strand in bytes.chunks(BYTES_A_STRAND) {
            number += 1;
            text.push(b'>');
            text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            text.push(b'\n');
            let mut line = [[0; 4]; BYTES_A_STRAND];
            line.iter_mut().zip(strand).for_each(|(to, &byte)| *to = letters[usize::from(byte)]);
            text.extend_from_slice(line[..strand.len()].as_flattened());
            text.push(b'\n');
        }
        output.write_all(&text)?;
        bytes.clear();
        text.clear();
    }
    Ok(())
}

pub fn read(from: &str, to: &str) -> io::Result<()> {
    let mut input = BufReader::with_capacity(BUFFER, File::open(from)?);
    let mut output = BufWriter::with_capacity(BUFFER, File::create(to)?);
    let mut line = Vec::new();
    while input.skip_until(b'\n')? > 0 && input.read_until(b'\n', &mut line)? > 0 {
        let (quads, mut bytes) = (line.as_chunks::<4>().0, [0; BYTES_A_STRAND]);
        for (byte, quad) in bytes.iter_mut().zip(quads) {
            let letters = u32::from_le_bytes(*quad);
            *byte = (((letters >> 1 ^ letters >> 2) & 0x0303_0303).wrapping_mul(0x0104_1040) >> 24) as u8;
        }
        output.write_all(&bytes[..quads.len()])?;
        line.clear();
    }
    output.flush()
}
