//! The headers of a tar archive: V7, ustar, GNU or pax.
//!
//! The `tar` crate parses each header. Its own walk over an archive is not used, as it ends at the first
//! damage and holds a long name of any length.

use ::tar::{EntryType, Header, PaxExtensions};
use memchr::memmem;

use super::member::{Checksum, IndexedMember, Member, Packing, relative_path};
use crate::Result;
use crate::io::reads::origin::{Layer, Origin};
use crate::io::reads::unreadable::Unreadable;
use crate::io::reads::window::Window;

pub(super) const BLOCK: usize = 512;

const MAGIC: &[u8] = b"ustar";
const MAGIC_OFFSET: usize = 257;

const VOLUME_LABEL: u8 = b'V';
/// In each block that continues the map of an old sparse member: the byte that says whether another follows.
const SPARSE_GOES_ON: usize = 504;

/// A long name or pax header beyond this size is skipped.
const MAX_EXTENSION: u64 = 1 << 20;

/// Also true where the first header is damaged, but for its magic.
pub(super) fn starts_archive(head: &[u8]) -> bool {
    let has_magic = head.get(MAGIC_OFFSET..).is_some_and(|rest| rest.starts_with(MAGIC));
    has_magic && head[..MAGIC_OFFSET].contains(&0) || sound_header(head).is_some()
}

fn sound_header(data: &[u8]) -> Option<Header> {
    let mut header = Header::from_byte_slice(data.get(..BLOCK)?).clone();
    let stated = header.cksum().ok()?;
    header.set_cksum();
    // GNU tar leaves the size of a volume's label blank.
    let has_size = header.entry_size().is_ok() || header.entry_type().as_byte() == VOLUME_LABEL;
    (header.cksum().ok()? == stated && has_size).then_some(header)
}

/// `None` if the archive is damaged or cut.
pub(super) fn index(mut input: Window<'_>, origin: &Origin) -> Option<Vec<IndexedMember>> {
    let mut members = Vec::new();
    while let Some(member) = next_member(&mut input, origin, false).ok()? {
        let start = input.offset();
        input.skip(member.size?).ok().filter(|&is_whole| is_whole)?;
        members.push(IndexedMember { member, range: start..input.offset() });
    }
    (!origin.is_damaged()).then_some(members)
}

/// What the entries before a member say of it.
#[derive(Default)]
struct Overrides {
    name: Option<Vec<u8>>,
    size: Option<u64>,
    is_sparse: bool,
}

impl Overrides {
    fn add(&mut self, kind: EntryType, data: &[u8]) {
        if kind.is_gnu_longname() {
            self.name = data.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
            return;
        }
        for field in PaxExtensions::new(data).flatten() {
            match field.key_bytes() {
                b"path" | b"GNU.sparse.name" => self.name = Some(field.value_bytes().to_vec()),
                b"size" => self.size = field.value().ok().and_then(|size| size.parse().ok()),
                key => self.is_sparse |= key.starts_with(b"GNU.sparse."),
            }
        }
    }
}

/// Moves to the stored bytes of the next file. If a fault was just reported, `is_lost` keeps it the only one.
pub(super) fn next_member(
    input: &mut Window<'_>,
    origin: &Origin,
    mut is_lost: bool,
) -> Result<Option<Member>> {
    let mut overrides = Overrides::default();
    while let Some(header) = next_header(input, origin, &mut is_lost)? {
        let (kind, size) = (header.entry_type(), header.entry_size().unwrap_or(0));
        let mut map_goes_on = kind.is_gnu_sparse() && header.as_gnu().is_some_and(|gnu| gnu.is_extended());
        while map_goes_on {
            map_goes_on = input.require(BLOCK)?.get(SPARSE_GOES_ON) == Some(&1);
            input.skip(BLOCK as u64)?;
        }
        if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
            let is_sparse = overrides.is_sparse || kind.is_gnu_sparse();
            return Ok(Some(Member {
                name: relative_path(&overrides.name.unwrap_or_else(|| header.path_bytes().into_owned())),
                packing: if is_sparse {
                    Packing::Unreadable(Unreadable::SPARSE_MEMBER)
                } else {
                    Packing::Stored
                },
                size: Some(overrides.size.unwrap_or(size)),
                checksum: Checksum::None,
            }));
        }
        if !(kind.is_gnu_longname() || kind.is_pax_local_extensions() || kind.is_gnu_longlink()) {
            overrides = Overrides::default();
        } else if size <= MAX_EXTENSION && !kind.is_gnu_longlink() {
            let data = input.require(size as usize)?;
            overrides.add(kind, &data[..data.len().min(size as usize)]);
        }
        // Folders and links have no content, whatever size they state.
        if !(kind.is_dir() || kind.is_symlink() || kind.is_hard_link()) {
            input.skip(size)?;
        }
    }
    Ok(None)
}

/// Moves past padding, damage and the next sound header. Zero blocks end an archive, but another may follow.
fn next_header(input: &mut Window<'_>, origin: &Origin, is_lost: &mut bool) -> Result<Option<Header>> {
    let mut report = |offset: u64, fault: &str| {
        if !std::mem::replace(is_lost, true) {
            origin.warn(Layer::Records, format_args!("byte {offset}: the tar archive is {fault}"));
        }
    };
    // Padding is skipped as the zeros it is, not by count, since a gap in the data shifts every later header.
    let mut zeros = 0;
    loop {
        let offset = input.offset();
        let data = input.require(MAGIC_OFFSET + BLOCK)?;
        let run = data.iter().take_while(|&&byte| byte == 0).count();
        // A header without a name starts with zeros of its own.
        let header_at = |start: usize| Some((start, sound_header(&data[start..])?));
        if run > MAGIC_OFFSET {
            zeros += run - MAGIC_OFFSET;
            input.consume(run - MAGIC_OFFSET);
        } else if let Some((start, header)) = (0..=run).rev().find_map(header_at) {
            input.consume(start + BLOCK);
            return Ok(Some(header));
        } else if run > 0 {
            zeros += run;
            input.consume(run);
        } else if data.len() < BLOCK {
            if zeros < BLOCK || !data.is_empty() {
                report(offset, "cut short");
            }
            return Ok(None);
        } else {
            report(offset, "damaged; skipped to the next sound file");
            let later = &data[MAGIC_OFFSET + 1..];
            let passed = 1 + memmem::find(later, MAGIC).unwrap_or(later.len() - MAGIC.len());
            input.consume(passed);
        }
    }
}
