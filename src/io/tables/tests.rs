//! Sheets of oligos, in the forms that labs keep them.

use crate::Result;
use crate::io::reads::read_oligos;

const OLIGOS: [&str; 3] =
    ["ACGTTGCAAGGCTTAACCGGATATCGCGTA", "TTGACCAGTAGGCATCATGGACTTACGGAT", "GGCATTACGATCCGTAAGCTTGACGTCAAT"];

/// `{1}` to `{3}` stand for the oligos.
fn spelled(template: &str) -> String {
    (1..)
        .zip(OLIGOS)
        .fold(template.to_owned(), |text, (number, oligo)| text.replace(&format!("{{{number}}}"), oligo))
}

/// Each oligo as `NAME=BASES`.
pub(in crate::io) fn oligos_of(bytes: impl AsRef<[u8]>) -> Result<Vec<String>> {
    let (file, mut found) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, bytes).unwrap();
    read_oligos(file.path(), |oligo| {
        found.push(format!("{}={}", oligo.name, str::from_utf8(oligo.letters).unwrap()));
        Ok(())
    })?;
    Ok(found)
}

#[test]
fn the_titled_column_is_taken_whole_without_its_notation() {
    for template in [
        "a,{1}\nb,{2}\n",
        ">a first\n{1}\n>b\nTTGACCAGTAGGCAT\nCATGGACTTACGGAT",
        "Name,Oligo sequence,Genomic context\na,{1},{3}{1}{3}\nb,{2},{3}{2}{3}\nc,,{3}\n",
        "Insert sequence;Name;Oligo;Tm\n{3}{3};a;{1};59,3\n{3};b;{2};61,0\n",
        "Sequence name\tForward primer\tSequence (5'-3')\tReverse complement\na\t{3}\t{1}\t{3}\nb\t{3}\t{2}\t{3}\n",
        "a,ACACGACGCTCTTCCGATCT,{1}\nb,ACACGACGCTCTTCCGATCT,{2}\n",
        "Name,Sequence\na,/5Phos/A*C*G*TTGCAAGGCTTAACCGGATATCGC*G*T*A/3Bio/\nb,5'-TTG ACC AGT AGG CAT CAT GGA CTT ACG GAU-3'\n",
        "Name,Sequence,Note\na,\"ACGTTGCAAGGCTTA\nACCGGATATCGCGTA\",\"two\nlines\"\nb,{2},5\" rack\n",
        "\"Order of May\n# was {3}\nName,Sequence\na,{1}\n\nName,Note,Sequence\nb,{3},{2}\nTotal,2\n",
        "a {1}\nb\tTTGACCAGTA GGCATCATGG ACTTACGGAT\n",
        "\"name\",\"sequence\"\n\"a\",\"one\",\"{1}\"\n\"b\",\"two\",\"{2}\"\n",
    ] {
        assert_eq!(oligos_of(spelled(template)).unwrap(), ["a={1}", "b={2}"].map(spelled), "{template}");
    }
}

#[test]
fn no_row_is_dropped_for_its_name_and_degenerate_bases_stay() {
    let found = oligos_of(spelled("#,Sequence\n#1,{1}\n# 2,{2}NNKnnk\n;3,{3}\n")).unwrap();
    assert_eq!(found, ["#1={1}", "# 2={2}NNKNNK", ";3={3}"].map(spelled));
}

#[test]
fn what_is_doubtful_is_refused_with_its_row() {
    for (template, expected) in [
        ("a,{1},{2}\n", "line 1: column 2 and column 3 could each"),
        ("Name,Left,Right\na,{1},{2}{3}\n", "column 2 (\"Left\") and column 3 (\"Right\")"),
        ("Name,Sequence,Oligo\na,{1},{2}\n", "line 2: column 2"),
        ("a,{1}\nb,{2}X{3}\n", "line 2: \"TTG"),
        ("a,{1}/iMe-dC/{2}\n", "line 1"),
        ("a,/5BiodT/{1}\n", "line 1"),
        ("a,rArCrGrUrUrGrCrArArGrGrCrU\n", "line 1"),
        ("#1,{1}+A\n", "line 1"),
        ("Name,Sequence\na,#REF!\nb,{2}\n", "line 2: \"#REF!\""),
        ("Name,Sequence,Context\na,{1},{3}\nb,to do,{3}\n", "line 3: \"to do\""),
        ("Name,Sequence\no1,ask Kim\no2,{2}\n", "line 2: \"ask Kim\""),
        ("Name,Sequence\no1,{1}\no2,pending\n", "line 3: \"pending\""),
        (">a\n{1}\n>b\n{2}7\n", "line 3"),
        ("@a\nACGT\n+\nIIII\n", "a sequencer's reads"),
    ] {
        let message = oligos_of(spelled(template)).unwrap_err().to_string();
        assert!(message.contains(expected), "{template}: {message}");
    }
}

#[test]
fn a_long_table_of_something_else_gives_no_titles() {
    let stock = "Item,Sequence\n".to_owned() + &"tube,2\n".repeat(5000);
    assert_eq!(oligos_of(stock + &spelled("a,b,{1}\n")).unwrap(), [spelled("a={1}")]);
}

#[test]
fn utf16_needs_its_mark() {
    let utf16 = |text: &str| spelled(text).encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    assert_eq!(oligos_of(utf16("\u{feff}é\t{1}\r\n")).unwrap(), [spelled("é={1}")]);
    assert!(
        oligos_of(utf16("a\t{1}\r\n")).unwrap_err().to_string().contains("UTF-16 with no byte-order mark")
    );
}
