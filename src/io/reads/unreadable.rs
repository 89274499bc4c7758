//! Files that hold a sequencing run, or may, in a form that is not read.

/// What such a file is, and the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unreadable(pub &'static str);

struct Form {
    magics: &'static [&'static [u8]],
    extensions: &'static [&'static str],
    reason: &'static str,
}

const FORMS: &[Form] = &[
    Form {
        magics: &[b"\x8BPOD\r\n", b"\x89HDF\r\n", b"BLOW5\x01", b"#slow5_version"],
        extensions: &["pod5", "fast5", "blow5", "slow5"],
        reason: "this is raw signal (POD5, FAST5 or SLOW5), not reads; basecall it first",
    },
    Form {
        magics: &[],
        extensions: &["bcl", "cbcl"],
        reason: "these are Illumina's raw base calls (BCL); convert the run with `bcl-convert` or `bcl2fastq`",
    },
    Form {
        magics: &[b"CRAM\x01", b"CRAM\x02", b"CRAM\x03", b"CRAM\x04"],
        extensions: &["cram"],
        reason: "this is CRAM, which is not read; convert it with `samtools fastq`",
    },
    Form {
        magics: &[b"NCBI.sra"],
        extensions: &["sra", "sralite"],
        reason: "this is an SRA run, which is not read; convert it with `fasterq-dump`",
    },
    Form {
        magics: &[b".sff\0\0\0\x01"],
        extensions: &["sff", "ab1"],
        reason: "these are traces (SFF or AB1), which are not read; export them as FASTQ",
    },
    Form {
        magics: &[b"7z\xBC\xAF\x27\x1C", b"Rar!\x1A\x07"],
        extensions: &["7z", "rar"],
        reason: "this is a 7z or RAR archive, which is not read; extract it and give the folder",
    },
    Form {
        magics: &[b"PK\x07\x08PK\x03\x04"],
        extensions: &["z01"],
        reason: "this is part of a split zip file; join the parts with `zip -s 0 SPLIT.zip --out WHOLE.zip`",
    },
    Form {
        magics: &[b"\x04\x22\x4D\x18", b"LZIP\x01", b"\x89LZO\0"],
        extensions: &["lz4", "lz", "lzo", "lzma", "ora", "genozip", "spring", "dsrc"],
        reason: "this kind of compression is not read; decompress the file with the program that made it",
    },
    Form {
        magics: &[b"age-encryption.org/", b"crypt4gh\x01", b"-----BEGIN PGP MESSAGE", b"Salted__"],
        extensions: &["age", "c4gh", "gpg", "pgp"],
        reason: "this file is encrypted; decrypt it first",
    },
];

impl Unreadable {
    pub const ENCRYPTED_MEMBER: Self =
        Self("this member of a zip file is encrypted; extract it with its password, and give the folder");
    pub const ZIP_METHOD: Self = Self(
        "this member of a zip file is packed by a method that is not read, such as Deflate64; \
         extract it, and give the folder",
    );
    const UNMARKED_UTF16: Self = Self("this looks like UTF-16 with no byte-order mark; save it as UTF-8");
    pub const SPARSE_MEMBER: Self =
        Self("this member of a tar archive is stored as a sparse file; extract it, and give the folder");

    pub fn by_content(head: &[u8]) -> Option<Self> {
        let is_match = |form: &&Form| form.magics.iter().any(|magic| head.starts_with(magic));
        let is_letter = |pair: &[u8; 2]| matches!(pair, [0, b'\t'..=b'~'] | [b'\t'..=b'~', 0]);
        let is_utf16 =
            head.first_chunk::<24>().is_some_and(|start| start.as_chunks().0.iter().all(is_letter));
        FORMS.iter().find(is_match).map(|form| Self(form.reason)).or(is_utf16.then_some(Self::UNMARKED_UTF16))
    }

    /// For a file whose content told nothing. `extension` is in lower case.
    pub fn by_extension(extension: &str) -> Option<Self> {
        FORMS.iter().find(|form| form.extensions.contains(&extension)).map(|form| Self(form.reason))
    }
}
