use super::*;

const HEADER: &str = "@HD\tVN:1.6\n@SQ\tSN:c\tLN:16\n@CO\tany text\n";

fn record(name: &str, flags: u16, bases: &str, qualities: &str) -> String {
    format!("{name}\t{flags}\tc\t3\t60\t*\t=\t9\t-20\t{bases}\t{qualities}\n")
}

#[test]
fn sam_gives_what_bam_gives_with_or_without_a_header() {
    let strands = strands(5);
    let expected = read(&raw_bam(&strands)[..]).unwrap();
    for text in [sam(&strands), HEADER.to_owned() + &sam(&strands), sam(&strands).replace('\n', "\r\n")] {
        for step in [1, usize::MAX] {
            assert_eq!(read(Trickle(text.as_bytes(), step)).unwrap(), expected);
        }
    }
    assert_eq!(read(HEADER.as_bytes()).unwrap(), Outcome::default());
}

#[test]
fn primary_records_come_as_they_were_sequenced() {
    let records = [
        record("#a", 0xF010, "aac", "\"#$"),
        record("b", 0x100, "CCCC", "*"),
        record("c", 0x800, "GGGG", "*"),
        record("d", 4, "*", "*"),
        record("*", 0, "T=G", "*"),
    ];
    let outcome = read(records.concat().as_bytes()).unwrap();
    assert_eq!(outcome.bases(), ["GTT", "", "TNG"]);
    assert_eq!(outcome.reads.get(0).qualities, [3, 2, 1]);
    assert_eq!([0, 2].map(|index| outcome.reads.name(index)), [hash_name(b"#a"), 0]);
    assert_eq!(outcome.warnings.len(), 1);
    outcome.assert_warns("input: line 5: bases that match the reference are stored as '='");
}

#[test]
fn a_faulty_record_gives_its_bases() {
    let strands = strands(3);
    let text = sam(&strands);
    let outcome = read(&text.as_bytes()[..text.len() - 30]).unwrap();
    assert_eq!(outcome.bases(), strands);
    outcome.assert_warns("input: line 3: the file is cut short");
    let outcome = read((HEADER.to_owned() + &text.replacen("\t4\t", "\t", 1)).as_bytes()).unwrap();
    assert_eq!(outcome.bases(), strands);
    assert_eq!(outcome.warnings, ["input: line 4: the line is no whole SAM record"]);
}

#[test]
fn sam_joined_to_fastq_loses_nothing() {
    let strands = strands(804);
    let text = [fastq(&strands[..800]), HEADER.to_owned(), sam(&strands[800..802]), fastq(&strands[802..])];
    let outcome = read(text.concat().as_bytes()).unwrap();
    assert!(outcome.bases() == strands);
    assert_eq!(
        outcome.warnings,
        ["input: line 3201: SAM begins amid FASTA or FASTQ, as if files were joined"]
    );
    assert_eq!(read(text[1..].concat().as_bytes()).unwrap().bases(), strands[800..]);
}
