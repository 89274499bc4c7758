//! Several archives in one order, each with its own primers.

use std::collections::{HashMap, HashSet};

use crate::lab::{Lab, assert_contains, random_bytes};

const LIST: &str = "\
Name,Forward,Reverse
one,ACACGACGCTCTTCCGATCT,CAGGAAACAGCTATGACCTG
two,GTCACTATCGCCTACTTGGG,TGAGCGTATTCAGGACTCCC
three,CTTGGATCACAGTCGAACGT,GAGTTCATGCCTAAGCGTCA
";

/// A row of a primer sheet.
struct Archive {
    name: String,
    id: String,
    forward: String,
    reverse: String,
    strands: usize,
}

fn archives(lab: &Lab, sheet: &str) -> Vec<Archive> {
    let archive = |row: &String| {
        let cells: Vec<&str> = row.split(',').collect();
        let [name, id, forward, reverse] = [0, 1, 2, 3].map(|column| cells[column].to_owned());
        Archive { name, id, forward, reverse, strands: cells[4].parse().unwrap() }
    };
    lab.lines(sheet)[1..].iter().map(archive).collect()
}

fn primers(archives: &[Archive]) -> Vec<&str> {
    archives.iter().flat_map(|archive| [archive.forward.as_str(), &archive.reverse]).collect()
}

fn oligos(lab: &Lab, order: &str) -> Vec<String> {
    lab.lines(order)[1..].iter().map(|row| row.split(',').nth(1).unwrap().to_owned()).collect()
}

fn reverse_complement(letters: &str) -> String {
    letters.chars().rev().map(|letter| char::from(b"TGCA"["ACGT".find(letter).unwrap()])).collect()
}

fn edits(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for letter in a.bytes() {
        let mut corner = row[0];
        row[0] += 1;
        for (column, other) in b.bytes().enumerate() {
            let best = (corner + usize::from(letter != other)).min(row[column] + 1).min(row[column + 1] + 1);
            corner = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[b.len()]
}

fn fewest_edits(primers: &[&str]) -> usize {
    let to_earlier = |(index, primer): (usize, &&str)| {
        let ways = [primer.to_string(), reverse_complement(primer)];
        primers[..index].iter().flat_map(|other| ways.iter().map(|way| edits(way, other))).min()
    };
    primers.iter().enumerate().filter_map(to_earlier).min().unwrap()
}

/// Each primer's last 12 bases are in the oligos once for each strand of its archive, and no more.
#[track_caller]
fn assert_tails_are_unique(archives: &[Archive], oligos: &[String]) {
    let tail = |primer: &str| primer[primer.len() - 12..].to_owned();
    let mut found: HashMap<String, usize> =
        primers(archives).into_iter().map(|primer| (tail(primer), 0)).collect();
    for oligo in oligos.iter().flat_map(|oligo| [oligo.clone(), reverse_complement(oligo)]) {
        for start in 0..=oligo.len() - 12 {
            found.get_mut(&oligo[start..start + 12]).into_iter().for_each(|count| *count += 1);
        }
    }
    for archive in archives {
        assert_eq!([found[&tail(&archive.forward)], found[&tail(&archive.reverse)]], [archive.strands; 2]);
    }
}

/// Writes the files and returns their names as arguments.
fn files(lab: &Lab, count: u64, bytes: usize) -> String {
    let write = |number| {
        lab.write(format!("file{number}"), random_bytes(bytes, number));
        format!("file{number} ")
    };
    (0..count).map(write).collect()
}

#[test]
fn a_pcr_with_the_sheets_primers_fetches_that_file() {
    let lab = Lab::new();
    lab.write("big.bin", random_bytes(6000, 1));
    lab.write("deep/notes.txt", "a note");
    lab.write("folder/inner", "inside");
    let arguments = "big.bin deep/notes.txt folder/ --split --primers auto --json";
    let packed = lab.run(&format!("pack {arguments} -o order.csv")).succeeds();
    assert_contains(&packed.stderr, &["3 files", "as 3 archives", "Verified", "order.primers.csv"]);
    assert!(!packed.stderr.contains("warning"));
    let (packed, plan) = (packed.json(), lab.run(&format!("plan {arguments} --no-depth")).succeeds().json());
    assert_eq!(
        lab.lines("order.primers.csv")[0],
        "Name,Archive,Forward,Reverse,Strands,Bytes,Forward Tm,Reverse Tm"
    );
    assert!(
        plan["strands"] == packed["strands"] && plan["bases"] == oligos(&lab, "order.csv").concat().len()
    );

    let rows = lab.lines("order.csv");
    let expected = [("big.bin", "big.bin"), ("notes.txt", "deep/notes.txt"), ("folder", "folder/inner")];
    for (index, (archive, (name, original))) in
        archives(&lab, "order.primers.csv").iter().zip(expected).enumerate()
    {
        assert!(archive.name == name && packed["archives"][index]["archive_id"] == archive.id);
        assert_eq!(plan["archives"][index]["primers"]["reverse"], archive.reverse);
        let (front, back) = (format!(",{}", archive.forward), reverse_complement(&archive.reverse));
        let copied: Vec<&str> = rows
            .iter()
            .map(String::as_str)
            .filter(|row| row.contains(&front) && row.ends_with(&back))
            .collect();
        assert_eq!(copied.len(), archive.strands);
        let names: HashSet<&str> = copied.iter().map(|row| row.split(',').next().unwrap()).collect();
        assert!(
            (1..=copied.len()).all(|number| names.contains(format!("sp_{}_{number}", archive.id).as_str()))
        );
        lab.write("product.csv", copied.join("\n"));
        lab.run(&format!("unpack product.csv -o out{index}")).succeeds();
        let restored =
            if name == "folder" { format!("out{index}/{original}") } else { format!("out{index}") };
        assert_eq!(lab.read(restored), lab.read(original));
    }
}

#[test]
fn five_hundred_archives_keep_clear_of_each_other() {
    let lab = Lab::new();
    let inputs = files(&lab, 500, 100);
    lab.run(&format!("pack {inputs} --split --primers auto -o order.csv --no-verify --memory 1M")).succeeds();
    let archives = archives(&lab, "order.primers.csv");
    assert_eq!(archives.iter().map(|archive| &archive.id).collect::<HashSet<_>>().len(), 500);
    assert!(archives.iter().all(|archive| archive.id.len() == 8 && archive.id.parse::<f64>().is_err()));
    assert_tails_are_unique(&archives, &oligos(&lab, "order.csv"));
    assert!(fewest_edits(&primers(&archives)) >= 7 && fewest_edits(&primers(&archives[..40])) >= 9);
}

#[test]
fn equal_files_get_different_ids_and_one_pool_name() {
    let lab = Lab::new();
    lab.write("a/same", "equal");
    lab.write("b/same", "equal");
    let packed = lab.run("pack a/same b/same a/same --split -o order.csv.gz --json").succeeds().json();
    let ids: HashSet<&str> =
        (0..3).map(|index| packed["archives"][index]["archive_id"].as_str().unwrap()).collect();
    assert!(ids.len() == 3 && packed["archive_id"].is_null() && packed["verified"] == true);
    for id in ids {
        assert_eq!(lab.run(&format!("unpack order.csv.gz --archive {id} -o -")).succeeds().stdout, b"equal");
    }
    assert_eq!(lab.list("."), ["a", "b", "order.csv.gz"]);

    let order = lab.run("pack a/same b/same --split --format idt -o -").succeeds();
    let first_cells: HashSet<&str> =
        order.text().lines().skip(1).map(|row| row.split(',').next().unwrap()).collect();
    assert_eq!(first_cells.len(), 1);
}

#[test]
fn designed_primers_are_repeatable_and_meet_the_limits_asked_for() {
    let lab = Lab::new();
    let inputs = files(&lab, 6, 50);
    let pack = |options: &str| {
        let run = lab.run(&format!("pack {inputs} --primers auto -o order.csv -fq {options}")).succeeds();
        assert_eq!(run.stderr, "");
        (lab.text("order.csv"), archives(&lab, "order.primers.csv"))
    };
    let (order, split) = pack("--split");
    assert_eq!(pack("--split --threads 1").0, order);
    assert_ne!(pack("--split --primer-seed 1").1[0].forward, split[0].forward);
    let (_, whole) = pack("");
    assert!(whole.len() == 1 && whole[0].name == "file0 and 5 more" && whole[0].forward == split[0].forward);

    pack("--split --max-homopolymer 2 --avoid CTCAC,GAATTC --gc 45-55");
    for oligo in oligos(&lab, "order.csv") {
        assert!(["AAA", "CCC", "GGG", "TTT", "CTCAC", "GTGAG"].iter().all(|motif| !oligo.contains(motif)));
    }
    lab.run("pack file0 -o out --primers auto --avoid C").exits(2).says("only 0 of 1 pairs");
}

#[test]
fn a_second_pool_keeps_clear_of_the_first() {
    let lab = Lab::new();
    let pack = format!("pack {} --split --primers auto --no-verify -f", files(&lab, 12, 8000));
    lab.run(&format!("{pack} -o first.csv")).succeeds();
    lab.write("first.txt", oligos(&lab, "first.csv").join("\r\n"));
    for earlier in ["first.csv", "first.txt", "first.primers.csv"] {
        lab.run(&format!("{pack} -o second.csv --beside {earlier}")).succeeds();
        let mut both = archives(&lab, "first.primers.csv");
        both.extend(archives(&lab, "second.primers.csv"));
        assert_eq!(both.iter().map(|archive| &archive.id).collect::<HashSet<_>>().len(), 24);
        assert!(fewest_edits(&primers(&both)) >= 9);
        let mut all = oligos(&lab, "second.csv");
        if earlier == "first.primers.csv" {
            // A primer sheet does not tell the earlier strands, so only the new ones can be kept clear.
            both[..12].iter_mut().for_each(|archive| archive.strands = 0);
        } else {
            all.extend(oligos(&lab, "first.csv"));
        }
        assert_tails_are_unique(&both, &all);
    }
    lab.run(&format!("{pack} -o third.csv --beside file0")).exits(2).says("file0: this is no text file");
}

#[test]
fn a_labs_pairs_are_taken_in_order_and_only_once() {
    let lab = Lab::new();
    files(&lab, 2, 20_000);
    lab.write("list.csv", LIST);
    let pack = "pack file0 file1 --split --primers list.csv -q";
    assert_eq!(lab.run(&format!("{pack} -o first.csv")).succeeds().stderr, "");
    let first = archives(&lab, "first.primers.csv");
    assert!(LIST.contains(&format!("two,{},{}", first[1].forward, first[1].reverse)));
    assert_tails_are_unique(&first, &oligos(&lab, "first.csv"));
    lab.run(&format!("{pack} -o second.csv --beside first.csv"))
        .exits(2)
        .says("2 in all, and the list has 1");
    lab.run("pack file0 --primers list.csv -o second.csv --beside first.csv").succeeds();
    assert_eq!(archives(&lab, "second.primers.csv")[0].forward, "CTTGGATCACAGTCGAACGT");
    lab.run(&format!("{} -o again.csv", pack.replace("list", "first.primers"))).succeeds();
    assert_eq!(lab.read("again.csv"), lab.read("first.csv"));

    for (forward, warning) in [
        ("ACACGACGCTCTTCCGATCT", "belongs to two archives"),
        ("ACACGACGGTCTTCCGTTCT", "fewer than 6 edits from ACACGACGCTCTTCCGATCT"),
        ("GTGTATGTGCAACACGACGCTCT", "shares 12 bases"),
    ] {
        lab.write("list.csv", LIST.replace("GTCACTATCGCCTACTTGGG", forward));
        lab.run(&format!("{pack} -o third.csv -f")).succeeds().says(warning);
    }
}

#[test]
fn names_stay_text_in_the_primer_sheet() {
    let lab = Lab::new();
    let names = ["=1+1", "2024-01-02", "1e5", "x,y", "plain.txt"];
    names.iter().for_each(|name| lab.write(name, name));
    let run =
        lab.run(&format!("pack {} --split --primers truseq -o order.fa --primer-sheet -", names.join(" ")));
    let run = run.succeeds();
    assert_contains(run.text(), &["\n'=1+1,", "\n'2024-01-02,", "\n'1e5,", "\n\"x,y\",", "\nplain.txt,"]);
    assert_contains(run.text(), &[",ACACGACGCTCTTCCGATCT,AGACGTGTGCTCTTCCGATCT,"]);
}

#[test]
fn the_primer_sheet_replaces_nothing_and_a_failure_leaves_neither_file() {
    let lab = Lab::new();
    lab.write("data", "some bytes");
    lab.write("list.csv", LIST);
    lab.write("order.primers.csv", LIST);
    for (arguments, expected) in [
        ("--primers auto -o order.csv", "order.primers.csv already exists"),
        ("--primers auto -o order.csv -f --beside order.primers.csv", "would overwrite an input"),
        ("--primers list.csv -o new.csv -f --primer-sheet list.csv", "would overwrite an input"),
        ("--primers list.csv -o list.csv -f", "would overwrite an input"),
        ("--primers auto -o new.csv -f --primer-sheet data", "would overwrite an input"),
        ("--primers auto -o new.csv --primer-sheet ./new.csv", "names the order itself"),
        ("--primers auto -o - --primer-sheet -", "names the order itself"),
        ("-o new.csv --primer-sheet sheet.csv", "--primers"),
        ("--primers truseq -o new.csv --primer-seed 1", "--primers auto"),
        ("--primers absent.csv -o new.csv", "no file has this name"),
        ("absent --split --primers auto -o order.csv -f", "absent"),
        ("- - --split -o new.csv", "only once"),
        ("list.csv --split --primers auto -o new.csv --density 1", "for data, with no parity"),
    ] {
        lab.run(&format!("pack data {arguments}")).exits(2).says(expected);
        assert_eq!(lab.list("."), ["data", "list.csv", "order.primers.csv"]);
        assert!(lab.text("list.csv") == LIST && lab.text("order.primers.csv") == LIST);
    }
    lab.run("pack data --primers auto -o -").succeeds().says("name one with --primer-sheet");
    lab.run("pack data --primers auto -o order.csv -f --format agilent").succeeds().says(".zip");
    assert_eq!(archives(&lab, "order.primers.csv")[0].name, "data");
}
