//! The lines of a text file that holds no reads, under the same compression and encodings as those that do.

use std::fs::File;
use std::path::Path;

use super::identify::decode;
use super::origin::{Origin, Supply};
use super::window::Window;
use crate::printable::shown;
use crate::{Error, Result};

const MOST_LINE_BYTES: usize = 1 << 20;

/// Gives `take` each line with its number. A line may end in LF, CR LF or CR. Damaged compression is an error.
pub(crate) fn read_lines(path: &Path, mut take: impl FnMut(u64, &[u8]) -> Result<()>) -> Result<()> {
    let refusal = |reason: &str| Error::Input { path: shown(path), reason: reason.to_owned() };
    let origin = Origin::new(shown(path), Supply::Pipe);
    let file = File::open(path).map_err(Error::io("read", shown(path)))?;
    let mut window = decode(Window::over_reader(file, &origin), &origin)?;
    match window.require(4)? {
        [0xEF, 0xBB, 0xBF, ..] => window.consume(3),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(refusal(
                "this is a zip file or an old or encrypted workbook; extract it, or save the sheet as .xlsx or CSV",
            ));
        }
        _ => {}
    }
    for number in 1.. {
        let data = window.require(MOST_LINE_BYTES)?;
        if data.is_empty() {
            break;
        }
        let length = memchr::memchr2(b'\n', b'\r', data).unwrap_or(data.len());
        if length >= MOST_LINE_BYTES - 1 || data[..length].contains(&0) {
            return Err(refusal("this is no text file of short lines; give a table or FASTA"));
        }
        take(number, &data[..length])?;
        let ending = if data[length..].starts_with(b"\r\n") { 2 } else { usize::from(length < data.len()) };
        window.consume(length + ending);
    }
    match origin.is_damaged() {
        true => Err(refusal("its compressed data is cut or damaged; get a whole copy")),
        false => Ok(()),
    }
}
