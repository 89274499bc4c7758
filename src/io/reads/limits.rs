//! The limits that bound a reader's memory. `docs/input.md` states them.

/// One limit, with the words of its refusal.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub max: usize,
    pub advice: &'static str,
}

/// Bases in a read. The longest nanopore reads have about four million.
pub(super) const READ: Limit =
    Limit { max: 64_000_000, advice: "check that this is a file of reads, or filter out the read" };

/// Bytes in a line, name lines too: basecallers put tags there that grow with the read.
pub(super) const LINE: Limit = READ;

/// Bytes in a BAM header.
pub(super) const BAM_HEADER: Limit =
    Limit { max: 256 << 20, advice: "check the file, or convert it with `samtools fastq`" };

/// Bytes in a BAM record, tags included.
pub(super) const BAM_RECORD: Limit = BAM_HEADER;

/// Bytes of history that a zstd or xz stream may ask for.
pub(super) const DECOMPRESSOR_WINDOW: Limit =
    Limit { max: 128 << 20, advice: "decompress the file first, or pipe it in decompressed" };

/// Bytes in a workbook, unpacked. A full sheet of 300 nt oligos has about 450 MB.
pub(super) const WORKBOOK: Limit = Limit { max: 1 << 30, advice: "save the sheet as CSV" };

/// How many times its stored size a workbook may expand to, in its parts and the text of its cells. An order takes about 15.
pub(super) const WORKBOOK_EXPANSION: usize = 200;

/// Archives inside one another, beside one with an index around them all.
pub(super) const NESTED_ARCHIVES: Limit = Limit { max: 3, advice: "extract the outer archive first" };

/// Layers of compression around one file.
pub(super) const COMPRESSION_LAYERS: Limit = Limit { max: 2, ..DECOMPRESSOR_WINDOW };
