//! Chips, pools and workbooks, and ordering strands again.

use std::io::Read;

use crate::lab::{Lab, assert_contains, number, random_bytes};

#[test]
fn pools_go_into_numbered_files_that_replace_nothing() {
    let lab = Lab::with_strands();
    let packed = lab.run("pack data -o order.csv.gz --pool-size 45 --json").succeeds();
    assert_contains(
        &packed.stderr,
        &["order_01.csv.gz to order_10.csv.gz", "10 pools of at most 45", "any 2 can be lost"],
    );
    assert_eq!(
        packed.json()["pools"],
        lab.run("plan data --pool-size 45 --no-depth --json").succeeds().json()["pools"]
    );
    let files: Vec<String> = lab.list(".").into_iter().filter(|name| name.starts_with("order")).collect();
    assert_eq!(files.len(), 10);
    assert_eq!(lab.run(&format!("unpack {} -o -", files[2..].join(" "))).succeeds().stdout, lab.read("data"));

    lab.write("other_2.fasta", "kept");
    lab.run("pack data -o other.fasta --pool-size 300").exits(2).says("other_2.fasta already exists");
    assert!(!lab.path("other_1.fasta").exists() && lab.text("other_2.fasta") == "kept");
    lab.run("pack data -o - --pool-size 300").exits(2).says("--format idt");
    lab.run("pack data -o whole.txt --pool-size 1000").succeeds();
    assert_eq!(lab.read("whole.txt"), lab.read("strands.txt"));
}

#[test]
fn a_zip_file_holds_agilents_sheet_and_unpacks() {
    let lab = Lab::with_strands();
    lab.run("pack data -o sheet.csv --format agilent").succeeds().says("ends in .zip");
    for (name, plain, extension) in
        [("order.ZIP", "sheet.csv", ".csv"), ("order.txt.zip", "strands.txt", ".txt")]
    {
        assert!(
            !lab.run(&format!("pack data -o {name}")).succeeds().says("Verified").stderr.contains("Agilent")
        );
        let zip = rawzip::ZipArchive::from_slice(lab.read(name)).unwrap();
        let (member, mut text) = (zip.entries().next_entry().unwrap().unwrap(), Vec::new());
        let entry = zip.get_entry(member.wayfinder()).unwrap();
        entry
            .verifying_reader(flate2::read::DeflateDecoder::new(entry.data()))
            .read_to_end(&mut text)
            .unwrap();
        assert!(zip.entries_hint() == 1 && member.file_path().as_bytes().ends_with(extension.as_bytes()));
        assert!(text == lab.read(plain));
        assert_eq!(lab.run_on(name, "unpack - -o -").succeeds().stdout, lab.read("data"));
    }
    for output in
        ["o.tar.gz", "o.csv.xz", "o.xlsx.zip", "o.zip.gz", "o.csv --primers auto --primer-sheet p.zip"]
    {
        lab.run(&format!("pack data -o {output}")).exits(2).says("this kind of file is not written");
    }
}

#[test]
fn an_idt_order_is_cut_where_it_passes_idts_limit() {
    let lab = Lab::new();
    lab.write("data", random_bytes(480_000, 1));
    let pools = |arguments: &str| {
        lab.run(&format!("{arguments} --format idt --json")).succeeds().json()["pools"].clone()
    };
    let packed = pools("pack data -o order.csv --no-verify");
    assert!(packed["count"] == 2 && packed == pools("plan data --no-depth --pool-size 30000"));
    assert!(pools("plan --size 400kB --no-depth").is_null());
    lab.run("simulate order.csv -o reads --depth 3").succeeds();
    lab.run("repair reads -o again.csv --format idt --all-strands --primers none")
        .succeeds()
        .says("in 2 pools");
    let rows = lab.lines("order.csv");
    let first = rows.iter().filter(|row| row.contains("_pool1,")).count();
    assert!(first <= 20_000 && rows.len() - first <= 20_000 && lab.lines("again.csv") == rows);
}

#[test]
fn a_chip_that_cannot_be_filled_is_said_to_be_so() {
    let lab = Lab::new();
    lab.write("note", "a few bytes");
    for command in ["pack note -o order.csv -q", "plan note --no-depth"] {
        lab.run(&format!("{command} --oligos 12472")).succeeds().says("of the 12,472 oligos");
    }
    assert_eq!(lab.run("plan --size 200kB --oligos 12472 --no-depth").succeeds().stderr, "");
}

#[test]
fn several_archives_share_a_chip_and_one_of_them_may_be_a_pipe() {
    let lab = Lab::with_strands();
    lab.write("more", random_bytes(3000, 2));
    let options = "--split --primers auto --oligos 1000 --longest-oligo 170";
    let packed = lab.run_on("more", &format!("pack data - -o order.csv {options} --json")).succeeds().json();
    assert!(
        (990.0..=1000.0).contains(&number(&packed["strands"]))
            && (160.0..=170.0).contains(&number(&packed["oligo_length"]))
    );
    lab.run("unpack order.csv --all -o back").succeeds();
    assert_eq!(lab.read("back/data"), lab.read("data"));

    let plan = lab
        .run("plan data --for 0 --depth 1 --unevenness 0 --oligos 600 --pool-size 100 --json")
        .succeeds()
        .json();
    assert_contains(
        plan["recommendation"]["command"].as_str().unwrap(),
        &["--oligos 600", "--pool-size 100"],
    );
    assert!(number(&plan["strands"]) > 594.0 && plan["pools"]["can_be_lost"] == 2);
}

#[test]
fn workbooks_serve_as_orders_designs_earlier_pools_and_primer_lists() {
    let lab = Lab::with_strands();
    lab.run("pack data -o order.xlsx --format agilent --primers auto --primer-sheet primers.xlsx")
        .succeeds()
        .says("Verified");
    assert!(["order.xlsx", "primers.xlsx"].iter().all(|name| lab.read(name).starts_with(b"PK")));
    assert_eq!(lab.run("unpack order.xlsx -o -").succeeds().stdout, lab.read("data"));
    lab.run("simulate order.xlsx -o reads --preset illumina").succeeds();
    let run = lab.run("measure reads --designs order.xlsx -o lab.json --json").succeeds().json();
    assert_eq!(run["reads_assigned"], run["reads_total"]);
    lab.run("pack data -o same.csv --primers primers.xlsx")
        .succeeds()
        .says("Primers of data: data (sheet \"Sheet1\", row 2): forward");
    lab.run("pack data -o next.csv --primers primers.xlsx --beside order.xlsx")
        .exits(2)
        .says("earlier pools");
    lab.run("pack data -o order.xls").exits(2).says(".xlsx");
    lab.run("pack data -o fasta.xlsx --format fasta").exits(2).says("FASTA is no table");
}

#[test]
fn repair_writes_the_lost_rows_under_their_names_or_nothing() {
    let lab = Lab::with_strands();
    lab.run("pack data -o order.csv --primers truseq").succeeds();
    let rows = lab.lines("order.csv");
    let sequence = |name: &str, rows: &[String]| {
        lab.write("pool.csv", rows.join("\n"));
        lab.run(&format!("simulate pool.csv -o {name} --depth 20")).succeeds();
    };
    sequence("kept", &rows[41..]);
    lab.run("repair kept -o again.csv")
        .exits(2)
        .says("give --primers")
        .says("ACACGACGCTCTTCCGATCT at the forward");
    assert!(!lab.path("again.csv").exists());
    let run = lab
        .run("repair kept -o again.csv --primers truseq --thin 0 --json")
        .succeeds()
        .says("40 strands, identical to the original ones");
    assert_eq!(
        (lab.lines("again.csv"), number(&run.json()["archives"][0]["missing"])),
        (rows[..41].to_vec(), 40.0)
    );
    lab.run("repair kept -o again.csv").exits(2).says("already exists");
    lab.run("repair kept -o kept -f").exits(2).says("overwrite an input");
    sequence("whole", &rows);
    lab.run("repair whole -o none.csv --primers truseq --thin 0").succeeds().says("No strand needs");
    assert_eq!(lab.lines("none.csv"), rows[..1]);
    lab.run("repair kept -o all.xlsx --primers truseq --all-strands --format idt --pool-size 100")
        .succeeds()
        .says("in 5 pools");
    assert_eq!(lab.run("unpack all.xlsx -o -").succeeds().stdout, lab.read("data"));

    sequence("few", &rows[..200]);
    assert_eq!(
        lab.run("repair few -o lost.csv --primers truseq --json").exits(1).says("too few strands").json()["status"],
        "too_few_strands"
    );
    assert!(!lab.path("lost.csv").exists());
}

#[test]
fn one_file_goes_into_a_folder_and_a_name_may_look_like_an_id() {
    let lab = Lab::with_strands();
    lab.run("unpack strands.txt -o dest/").succeeds().says("into dest/data");
    assert_eq!(lab.read("dest/data"), lab.read("data"));
    lab.run("unpack strands.txt -o dest")
        .exits(2)
        .says(&format!("dest{}data already exists", std::path::MAIN_SEPARATOR));
    lab.write("20241221", "a day's notes");
    lab.run("pack data 20241221 -o pool.txt --split --primers auto").succeeds();
    lab.run("simulate pool.txt -o reads --preset nanopore --depth 15").succeeds();
    assert_eq!(lab.run("unpack reads --archive 20241221 -o -").succeeds().text(), "a day's notes");
    lab.run("unpack pool.txt --archive 20241222 -o -").exits(1).says("not in these reads");
}

#[cfg(target_os = "linux")]
#[test]
fn repair_takes_its_primer_sheet_from_a_pipe() {
    let lab = Lab::new();
    lab.write("data", "some text");
    lab.run("pack data -o order.csv --primers auto").succeeds();
    lab.run("simulate order.csv -o reads").succeeds();
    let repair = "strandpack repair reads -o again.csv --all-strands --primers /dev/stdin";
    lab.follow(&format!("cat order.primers.csv | {repair}")).succeeds();
    assert_eq!(lab.read("again.csv"), lab.read("order.csv"));
}
