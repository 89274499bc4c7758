//! A small text file that holds no reads, under the same compression and encodings as those that do.

use std::fs::File;
use std::path::Path;

use super::identify::decode;
use super::lines::trim;
use super::origin::{Origin, Supply};
use super::window::Window;
use crate::support::printable::shown;
use crate::{Error, Result};

/// `None` if the text has over `most_bytes`, or its compression is damaged.
pub(crate) fn read_text(path: &Path, most_bytes: usize) -> Result<Option<Vec<u8>>> {
    let origin = Origin::new(shown(path), Supply::Pipe);
    let file = File::open(path).map_err(Error::io("read", shown(path)))?;
    let mut window = decode(Window::over_reader(file, &origin), &origin)?;
    let text = window.require(most_bytes + 1)?;
    Ok((text.len() <= most_bytes && !origin.is_damaged()).then(|| trim(text).to_vec()))
}
