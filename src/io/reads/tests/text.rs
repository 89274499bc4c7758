use super::*;
use crate::io::reads::origin::LISTED_WARNINGS;
use crate::io::reads::{Format, Record, RowName};

fn sheet(format: Format, strands: &[String]) -> String {
    let (mut out, archive) = (format.titles().to_vec(), "sp_12e45678");
    for (strand, number) in strands.iter().zip(1..) {
        format.push_row(RowName { archive, number, pool: archive }, strand.as_bytes(), &mut out);
    }
    String::from_utf8(out).unwrap()
}

fn wrap(text: &str, width: usize) -> String {
    let pieces = text.lines().flat_map(|line| line.as_bytes().chunks(width));
    pieces.map(|piece| format!("{}\n", str::from_utf8(piece).unwrap())).collect()
}

#[track_caller]
fn assert_gives(input: &[u8], strands: &[String]) {
    for step in [1, 50, usize::MAX] {
        let outcome = read(Trickle(input, step)).unwrap();
        assert_eq!(outcome.bases(), strands, "{step} at a time: {}", input.escape_ascii());
        assert_eq!(outcome.warnings, [""; 0], "{step} at a time: {}", input.escape_ascii());
    }
}

#[test]
fn text_as_people_save_it_gives_the_same_reads() {
    let strands = strands(4);
    let sheets = [Format::Fasta, Format::Txt, Format::Csv, Format::Idt, Format::Agilent]
        .map(|format| sheet(format, &strands));
    for text in
        sheets.into_iter().chain([fastq(&strands), wrap(&fasta(&strands), 60), wrap(&fastq(&strands), 25)])
    {
        for variant in [
            text.clone(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replace('\n', " \t\n\n"),
            text.trim_end().to_owned(),
            text.to_lowercase(),
            text.replace('T', "U"),
            format!("\u{FEFF}{text}\x1A"),
            format!("\n\n{text}"),
        ] {
            assert_gives(variant.as_bytes(), &strands);
        }
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let utf16 = |text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
            assert_gives(&utf16(&format!("\u{FEFF}{text}")), &strands);
            assert!(read(&utf16(&text)[..]).unwrap_err().to_string().contains("no byte-order mark"));
        }
        let twice = [strands.clone(), strands.clone()].concat();
        assert_gives(format!("\u{FEFF}{text}\u{FEFF}{text}").as_bytes(), &twice);
        if text.starts_with(['>', '@']) {
            assert_gives(format!("{}{text}", text.trim_end()).as_bytes(), &twice);
        }
    }
}

#[test]
fn sheets_survive_a_spreadsheet() {
    let strands = strands(3);
    for format in [Format::Csv, Format::Idt, Format::Agilent] {
        let text = sheet(format, &strands);
        let each_row = |change: fn(&str) -> String| text.lines().map(change).collect::<String>();
        for variant in [
            text.replace(',', ";"),
            text.replace(',', "\t"),
            text.replace(',', " , "),
            each_row(|row| format!("\"{}\"\r\n", row.replace(',', "\",\""))),
            each_row(|row| format!(";{};;\n;;;;\n", row.replace(',', ";"))),
            each_row(|row| row.rsplit(',').collect::<Vec<_>>().join(",") + "\n"),
            format!("sep=,\nDNA data, a tag and a cat,,\n\"Order of\n1 May\"\n,,\n{text}"),
        ] {
            assert_gives(variant.as_bytes(), &strands);
        }
        assert_gives(&[b"Bestellung f\xFCr M\xFCller\r\n", text.as_bytes()].concat(), &strands);
    }
    assert_gives(b"x1 ACG TAC GTA CGT ACG TAC GTA\n", &["ACGTACGTACGTACGTACGTA".to_owned()]);
}

#[test]
fn empty_reads_count_and_ambiguous_bases_are_n() {
    let expected = ["", "ACNNNT", ""].map(String::from);
    assert_gives(b">a\n>b\nACRY.u\n>c\n", &expected);
    assert_gives(b"@a\n\n+\n\n@b\nACRY.u\n+\nIIIIII\n@c\n\n+\n", &expected);
}

#[test]
fn comments_are_skipped_with_one_note_in_fasta() {
    let outcome = read(&b"; old style\n# new style\n>a\nAC\n;within\nGT\n"[..]).unwrap();
    assert_eq!(outcome.bases(), ["ACGT"]);
    assert_eq!(outcome.warnings, ["input: line 1: comment lines are not standard FASTA and were skipped"]);
    assert_gives(b"# run 7\nACGT\n# end\n", &["ACGT".to_owned()]);
    assert_gives(b"# run 7\n@a\nACGT\n+\nIIII\n# end\n", &["ACGT".to_owned()]);
}

#[test]
fn the_quality_offset_is_detected() {
    for (text, expected) in [
        ("!5I~", [0, 20, 40, 93]),
        ("IIFF", [40, 40, 37, 37]),
        ("~~~I", [93, 93, 93, 40]),
        ("BTh;", [2, 20, 40, 0]),
    ] {
        let input = format!("@a\nACGT\n+\n{text}\n");
        assert_eq!(read(Trickle(input.as_bytes(), 1)).unwrap().reads.get(0).qualities, expected, "{text}");
    }
}

#[test]
fn any_one_lost_line_of_fastq_costs_at_most_its_own_read() {
    let strands = strands(4);
    let text = fastq(&strands);
    for lost in 0..16 {
        let lines: Vec<&str> =
            text.lines().enumerate().filter(|(number, _)| *number != lost).map(|(_, line)| line).collect();
        let outcome = read(lines.join("\n").as_bytes()).unwrap();
        let mut expected = strands.clone();
        if lost % 4 == 1 {
            expected.remove(lost / 4);
        }
        let bases: Vec<String> = outcome.bases().into_iter().filter(|bases| !bases.is_empty()).collect();
        assert_eq!(bases, expected, "line {lost}");
        outcome.assert_warns("input: line ");
    }
}

#[test]
fn joined_files_of_different_forms_lose_nothing() {
    let strands = strands(6);
    let outcome =
        read((fastq(&strands[..2]) + &fasta(&strands[2..4]) + &fastq(&strands[4..])).as_bytes()).unwrap();
    assert_eq!(outcome.bases(), strands);
    assert_eq!(outcome.warnings.len(), 1);
}

#[test]
fn warnings_are_capped_and_the_rest_counted() {
    let outcome = read("@a\nACGT\n+\nIIIII\n".repeat(25).as_bytes()).unwrap();
    assert_eq!(outcome.bases(), ["ACGT"; 25]);
    assert_eq!(outcome.warnings.len() as u64, LISTED_WARNINGS + 1);
    outcome.assert_warns("input: line 5: lengths differ");
    outcome.assert_warns("15 more fault(s)");
}

#[test]
fn fill_appends_what_was_asked_for_up_to_a_full_batch() {
    let text = format!("{}\n", "ACGT".repeat(250)).repeat(6000);
    let mut file = ReadFile::from_reader("input", text.as_bytes()).unwrap();
    let mut batch = Batch::default();
    for (max_reads, total) in [(3, 3), (500, 503), (usize::MAX, 4195), (100, 4196)] {
        file.fill(&mut batch, max_reads).unwrap();
        assert_eq!(batch.len(), total);
    }
    batch.clear();
    file.fill(&mut batch, usize::MAX).unwrap();
    assert_eq!((batch.len(), file.bytes_consumed()), (6000 - 4196, text.len() as u64));
}

#[test]
fn a_live_pipe_is_not_waited_on_for_reads_that_were_not_asked_for() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would block");
        }
    }
    let strands = strands(3);
    let gzip = compress(Compression::Gzip, fastq(&strands).as_bytes());
    for input in [
        fastq(&strands).into(),
        fasta(&strands).into(),
        sheet(Format::Txt, &strands).into(),
        gzip,
        raw_bam(&strands),
    ] {
        let mut batch = Batch::default();
        ReadFile::from_reader("pipe", input.chain(Silent)).unwrap().fill(&mut batch, 2).unwrap();
        assert_eq!(batch.len(), 2);
    }
}

#[test]
fn records_have_the_name_of_their_stem_and_rows_have_none() {
    let names = |input: &[u8]| {
        let reads = read(input).unwrap().reads;
        (0..reads.len()).map(|index| reads.name(index)).collect::<Vec<u64>>()
    };
    let expected = [hash_name(b"a"), 0, hash_name(b"b")];
    for text in [">a/1 x\nAC\n>\nAC\n>b/2\nA\nC\n", "@a/2\nAC\n+\nII\n@\nAC\n+\nII\n@b\tx\nA\nC\n+\nII\n"] {
        for line_break in ["\n", "\r\n", "\r"] {
            assert_eq!(names(text.replace('\n', line_break).as_bytes()), expected, "{text}");
        }
    }
    assert_eq!(names(&raw_bam(&strands(1))), [hash_name(b"name")]);
    assert_eq!(names(sheet(Format::Csv, &strands(2)).as_bytes()), [0, 0]);
}

#[test]
fn reads_from_memory_get_the_form_of_parsed_ones() {
    let mut batch = Batch::default();
    batch.push_raw(b"acgu R", &[0, 1, 2, 3, 4, 200], 7);
    batch.push_raw(b"ACGT", &[30], 0);
    assert_eq!(batch.get(0), Record { bases: b"ACGTNN", qualities: &[0, 1, 2, 3, 4, 93] });
    assert_eq!(batch.get(1), Record { bases: b"ACGT", qualities: &[] });
    assert_eq!((batch.name(0), batch.bases_len()), (7, 10));
}
