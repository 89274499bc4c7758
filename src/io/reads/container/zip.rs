//! The headers of a zip file (PKWARE's APPNOTE, section 4.3).
//!
//! `rawzip` reads the directory at the file's end. A pipe or a cut file offers none, so the header before
//! each member is read here.

use std::fs::File;

use bytes::Buf;
use memchr::memmem;
use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{RECOMMENDED_BUFFER_SIZE, ZipArchive};

use super::member::{Checksum, IndexedMember, Member, Packing, relative_path};
use crate::Result;
use crate::io::reads::codec::Compression;
use crate::io::reads::origin::{Layer, Origin};
use crate::io::reads::unreadable::Unreadable;
use crate::io::reads::window::Window;

pub(super) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";

/// The bytes of a local header before the name.
const FIXED_LENGTH: usize = 30;

const ENCRYPTED: u16 = 1;
const HAS_DESCRIPTOR: u16 = 8;

/// Whether the zip file that `head` starts is an office document, by the name of its first member.
pub(in crate::io::reads) fn is_workbook(head: &[u8]) -> bool {
    const FIRST_PARTS: [&[u8]; 6] =
        [b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"mimetype", b"Index/Document.iwa"];
    let name = head.get(FIXED_LENGTH..).unwrap_or_default();
    FIRST_PARTS.iter().any(|part| name.starts_with(part))
}

fn packing(method: u16, flags: u16) -> Packing {
    match method {
        _ if flags & ENCRYPTED != 0 => Packing::Unreadable(Unreadable::ENCRYPTED_MEMBER),
        0 => Packing::Stored,
        8 => Packing::Deflated,
        12 => Packing::Compressed(Compression::Bzip2),
        93 => Packing::Compressed(Compression::Zstd),
        95 => Packing::Compressed(Compression::Xz),
        _ => Packing::Unreadable(Unreadable::ZIP_METHOD),
    }
}

/// `None` unless the directory is sound and covers the file from its start, each byte once at most.
pub(super) fn index(file: File) -> Option<Vec<IndexedMember>> {
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let archive = ZipArchive::from_file(file, &mut buffer).ok()?;
    let mut entries = archive.entries(&mut buffer);
    let (mut members, mut extents) = (Vec::new(), Vec::new());
    while let Some(entry) = entries.next_entry().ok()? {
        let (start, end) = archive.get_entry(entry.wayfinder()).ok()?.compressed_data_range();
        extents.push(entry.local_header_offset()..end);
        if !entry.is_dir() {
            let member = Member {
                name: relative_path(entry.file_path().as_bytes()),
                packing: packing(entry.compression_method().as_u16(), entry.flags().bits()),
                size: Some(end - start),
                checksum: Checksum::Known(entry.crc32()),
            };
            members.push(IndexedMember { member, range: start..end });
        }
    }
    extents.sort_by_key(|extent| extent.start);
    let is_sound = extents.len() as u64 == archive.entries_hint()
        && extents.first()?.start == 0
        && extents.windows(2).all(|pair| pair[0].end <= pair[1].start)
        && extents.last()?.end <= archive.directory_offset();
    is_sound.then_some(members)
}

struct LocalHeader {
    flags: u16,
    method: u16,
    checksum: u32,
    stored_size: u32,
    content_size: u32,
    name_length: usize,
    extra_length: usize,
}

impl LocalHeader {
    /// Looks past the signature, which compressed data can hold by chance.
    fn parse(data: &[u8]) -> Option<Self> {
        const HIGHEST_VERSION: u8 = 63;
        const HIGHEST_METHOD: u16 = 99;
        let mut fields = data.get(..FIXED_LENGTH)?.strip_prefix(LOCAL_HEADER)?;
        let (version, _system) = (fields.get_u8(), fields.get_u8());
        let (flags, method, _time) = (fields.get_u16_le(), fields.get_u16_le(), fields.get_u32_le());
        let header = Self {
            flags,
            method,
            checksum: fields.get_u32_le(),
            stored_size: fields.get_u32_le(),
            content_size: fields.get_u32_le(),
            name_length: fields.get_u16_le().into(),
            extra_length: fields.get_u16_le().into(),
        };
        (version <= HIGHEST_VERSION && method <= HIGHEST_METHOD).then_some(header)
    }

    fn length(&self) -> usize {
        FIXED_LENGTH + self.name_length + self.extra_length
    }

    /// `data` is the whole header.
    fn to_member(&self, data: &[u8]) -> Member {
        let (name, extra) = data[FIXED_LENGTH..].split_at(self.name_length);
        let packing = packing(self.method, self.flags);
        let size =
            if self.stored_size == u32::MAX { self.zip64_size(extra) } else { Some(self.stored_size.into()) };
        let (size, checksum) = if self.flags & HAS_DESCRIPTOR == 0 {
            (size.or(Some(u32::MAX.into())), Checksum::Known(self.checksum))
        } else {
            // A writer that cannot seek knows the size beforehand only if it stores the file as it is.
            (size.filter(|&size| size > 0 && packing == Packing::Stored), Checksum::InDescriptor)
        };
        Member { name: relative_path(name), packing, size, checksum }
    }

    fn zip64_size(&self, extra: &[u8]) -> Option<u64> {
        let (_, sizes) = ExtraFields::new(extra).find(|(id, _)| *id == ExtraFieldId::ZIP64)?;
        let follows_content_size = self.content_size == u32::MAX || sizes.len() >= 16;
        sizes.get(if follows_content_size { 8 } else { 0 }..)?.try_get_u64_le().ok()
    }
}

/// Moves to the stored bytes of the next member. If a fault was just reported, `is_lost` keeps it the only one.
pub(super) fn next_member(
    input: &mut Window<'_>,
    origin: &Origin,
    mut is_lost: bool,
) -> Result<Option<Member>> {
    loop {
        let offset = input.offset();
        let header = LocalHeader::parse(input.require(FIXED_LENGTH)?);
        let length = header.as_ref().map_or(FIXED_LENGTH, LocalHeader::length);
        let data = input.require(length)?;
        let is_cut = data.len() < length;
        if let Some(header) = header.filter(|_| !is_cut) {
            let member = header.to_member(&data[..length]);
            input.consume(length);
            return Ok(Some(member));
        }
        // The directory adds nothing, but another zip file may follow it.
        if !std::mem::replace(&mut is_lost, true) && !data.starts_with(DIRECTORY_HEADER) {
            let fault = if is_cut { "cut short" } else { "damaged; skipped to the next sound member" };
            origin.warn(Layer::Records, format_args!("byte {offset}: the zip file is {fault}"));
        }
        if data.len() < FIXED_LENGTH {
            return Ok(None);
        }
        let passed = 1 + memmem::find(&data[1..], LOCAL_HEADER).unwrap_or(data.len() - LOCAL_HEADER.len());
        input.consume(passed);
    }
}
