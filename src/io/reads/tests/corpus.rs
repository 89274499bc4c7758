//! The test files of other parsers, from a copy that lies beside the checkout.

use std::fs;
use std::path::Path;

use super::{drain, read};
use crate::io::reads::{ReadFile, find_read_files};

/// Part of an invalid file's name, what its first warning must say, and the reads that it still gives.
const FAULTS: &[(&str, &str, usize)] = &[
    ("diff_ids", "line 11: the name on the '+' line differs", 5),
    ("double_qual", "line 13: expected a FASTQ name line", 5),
    ("double_seq", "line 13: the record has no '+' line", 6),
    ("long_qual", "26 qualities for 25 bases", 5),
    ("no_qual", "line 1: lengths differ: the record has 0 qualities for 25 bases", 5),
    ("qual_del", "invalid character 0x7f", 5),
    ("qual_escape", "invalid character 0x1b", 5),
    ("qual_null", "invalid character 0x00", 5),
    ("qual_space", "invalid character 0x20", 5),
    ("qual_tab", "invalid character 0x09", 5),
    ("qual_unit_sep", "invalid character 0x1f", 5),
    ("qual_vtab", "invalid character 0x0b", 5),
    ("short_qual", "24 qualities for 25 bases", 5),
    ("error_spaces", "line 2: white space in the sequence", 5),
    ("error_tabs", "line 2: white space in the sequence", 5),
    ("trunc_at_seq", "line 17: the file is cut short", 4),
    ("trunc_in_title", "line 17: the file is cut short", 4),
    ("trunc_", "line 17: the file is cut short", 5),
    ("format-error", "5 qualities for 3 bases", 1),
    ("with_comment", "line 1: comment lines", 2),
    ("withplus", "line 3: the name on the '+' line differs", 2),
    ("bad_header", "line 5: expected a FASTQ name line", 1),
    ("random_tsv", "line 5: SAM begins amid FASTA or FASTQ", 1),
];

/// Counts that the manifest leaves open.
const COUNTS: &[(&str, usize)] =
    &[("small.bam", 3), ("missing_quals.bam", 1), ("simple.unaligned.bam", 3), ("test.fa.zst", 2)];

#[test]
#[ignore = "needs files that are not part of this repository"]
fn valid_files_give_their_records_and_invalid_ones_their_fault() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/formats");
    let manifest = fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    for row in manifest.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let (name, path) = (cells[0], folder.join(cells[0]));
        let found = find_read_files(std::slice::from_ref(&path)).unwrap();
        let outcome = drain(ReadFile::open(&found[0]).unwrap().unwrap()).unwrap();
        assert_eq!(read(fs::File::open(&path).unwrap()).unwrap().reads, outcome.reads, "{name}");
        if cells[2] == "INVALID" {
            let (_, fault, reads) = FAULTS.iter().find(|(part, ..)| name.contains(part)).expect(name);
            let warning = outcome.warnings.first().expect(name);
            assert!(warning.contains(name) && warning.contains(fault), "{warning}");
            assert_eq!(outcome.reads.len(), *reads, "{name}");
        } else {
            let known = || COUNTS.iter().find(|(end, _)| name.ends_with(end)).expect(name).1;
            assert_eq!(outcome.warnings, [""; 0]);
            assert_eq!(outcome.reads.len(), cells[3].parse().unwrap_or_else(|_| known()), "{name}");
        }
    }
}
