//! Repairing a stored pool from its reads.

use std::collections::HashSet;

use strandpack::{
    Format, PackOptions, PoolOptions, PoolPlan, PrimerChoice, Repair, RepairOptions, RepairPrimers,
    SimulateOptions,
};

use crate::support::*;

const FORWARD: &str = "GTCACTATCGCCTACTTGGG";
const REVERSE: &str = "TGAGCGTATTCAGGACTCCC";
const NANOPORE_ADAPTER: &str = "AATGTACTTCGTTCAGTTACGTATTGCT";

fn pair(forward: &str, reverse: &str) -> RepairPrimers {
    RepairPrimers::Pair(format!("{forward},{reverse}").parse().unwrap())
}

fn as_packed(options: &PackOptions) -> RepairPrimers {
    options.primers.clone().map_or(RepairPrimers::None, RepairPrimers::Pair)
}

/// One exact read of each oligo.
fn fastq(pool: &[String]) -> String {
    let record =
        |(number, bases): (usize, &String)| format!("@r{number}\n{bases}\n+\n{}\n", "F".repeat(bases.len()));
    pool.iter().enumerate().map(record).collect()
}

fn flipped(bases: &str) -> String {
    bases.chars().rev().map(|base| char::from(b"TGCA"["ACGT".find(base).unwrap()])).collect()
}

#[track_caller]
fn assert_refused(reads: &str, primers: RepairPrimers, reason: &str) {
    let refusal = repair(reads, |o| o.primers = primers).map(|(_, health)| health.to_string()).unwrap_err();
    let text = refusal.to_string();
    assert!(!refusal.is_unrestorable() && text.contains("give --primers") && text.contains(reason), "{text}");
}

fn repair(reads: &str, change: impl FnOnce(&mut RepairOptions)) -> strandpack::Result<(Vec<String>, Repair)> {
    let (mut options, mut sheet) = (with(change), Vec::new());
    options.format = Format::Txt;
    let repair = strandpack::repair(reads.as_bytes(), &mut sheet, &options);
    assert!(repair.is_ok() || sheet.is_empty());
    Ok((String::from_utf8(sheet).unwrap().lines().map(String::from).collect(), repair?))
}

/// Without 15 % of the strands.
fn decayed(pool: &[String], seed: u64) -> Vec<String> {
    let mut pool = pool.to_vec();
    fastrand::Rng::with_seed(seed).shuffle(&mut pool);
    pool.split_off(pool.len() * 15 / 100)
}

fn illumina(pool: &[String], seed: u64) -> String {
    let mut options = SimulateOptions::illumina();
    options.seed = seed;
    sequence(pool, &options)
}

fn set(strands: &[String]) -> HashSet<&String> {
    strands.iter().collect()
}

fn truseq(options: &mut PackOptions) {
    options.primers = Some("truseq".parse().unwrap());
}

#[test]
fn three_generations_survive_with_repair_and_two_do_not_without() {
    let data = random(1, 30_000);
    let original = pack(&data, truseq);
    let (mut pool, primers) =
        (original.clone(), |o: &mut RepairOptions| o.primers = as_packed(&with(truseq)));
    for generation in 0..3 {
        pool = decayed(&pool, generation);
        let (again, health) = repair(&illumina(&pool, generation), primers).unwrap();
        assert!(
            health.archives[0].is_original
                && health.warnings.is_empty()
                && (60..140).contains(&health.archives[0].block_margin),
            "{health}"
        );
        assert!(again.len() * 5 < original.len() && health.written == again.len() as u64);
        pool.extend(again.iter().filter(|strand| !pool.contains(strand)).cloned().collect::<Vec<_>>());
        assert_eq!(set(&pool), set(&original));
    }
    assert_text_restores(&illumina(&pool, 3), &data);
    assert!(
        repair(&illumina(&decayed(&decayed(&original, 0), 1), 1), primers).unwrap_err().is_unrestorable()
    );
}

#[test]
fn the_whole_pool_is_written_as_it_was_ordered() {
    let changes: [fn(&mut PackOptions); 6] = [
        |_| (),
        |o| {
            (o.block_strands, o.primers) =
                (100, Some("GTCACTATCGCCTACTTGGG,TGAGCGTATTCAGGACTCCC".parse().unwrap()))
        },
        |o| (o.length, o.k) = (200, 3),
        |o| o.max_homopolymer = Some(2),
        |o| (o.guards, o.parity) = (Some(100), 0.5),
        |o| (o.gc, o.avoid) = ((47.0, 53.0), vec!["GAATTC".into()]),
    ];
    for (change, seed) in changes.into_iter().zip(0..) {
        let (original, packing) = (pack(&random(seed, 7000), change), with(change));
        let reads = sequence(&original[original.len() / 20..], &SimulateOptions::nanopore());
        let (again, health) = repair(&reads, |o| {
            (o.all_strands, o.primers, o.gc, o.avoid) = (true, as_packed(&packing), packing.gc, packing.avoid)
        })
        .unwrap();
        assert!(
            again == original && health.archives[0].is_original,
            "{seed}: {health} {:?}",
            health.warnings
        );
    }
}

#[test]
fn other_limits_give_other_salts_and_say_so() {
    let data = random(2, 20_000);
    for change in [(|o| o.avoid = vec!["GAATC".into()]) as fn(&mut PackOptions), |o| o.gc = (0.0, 100.0)] {
        let original = pack(&data, change);
        let (again, health) = repair(&fastq(&decayed(&original, 1)), |o| {
            (o.all_strands, o.primers) = (true, RepairPrimers::None)
        })
        .unwrap();
        assert!(
            !health.archives[0].is_original
                && health.warnings.iter().any(|warning| warning.contains("in their salt")),
            "{health}"
        );
        assert!(again.len() == original.len() && health.to_string().contains("differ"));
        assert_restores(&decayed(&again, 2), &data);
    }
}

#[test]
fn primers_are_asked_for_and_held_against_reads_that_show_all_some_or_none_of_them() {
    let original = pack(&random(3, 12_000), |o| o.primers = format!("{FORWARD},{REVERSE}").parse().ok());
    for (cropped, shown) in [(0, 40), (8, 24), (20, 0)] {
        let kept: Vec<String> = decayed(&original, 1)
            .iter()
            .map(|oligo| oligo[cropped..oligo.len() - cropped].to_owned())
            .collect();
        let reads = fastq(&kept);
        assert_refused(
            &reads,
            RepairPrimers::Unknown,
            if shown > 0 { &FORWARD[cropped..] } else { "nothing" },
        );
        assert_refused(&reads, RepairPrimers::None, "primer");
        assert_refused(&reads, pair(REVERSE, FORWARD), "forward primer");
        let (again, health) = repair(&reads, |o| o.primers = pair(FORWARD, REVERSE)).unwrap();
        assert_eq!(set(&[decayed(&original, 1), again].concat()), set(&original));
        assert_eq!(health.archives[0].primer_bases_read, shown);
    }
}

#[test]
fn a_primer_that_is_mistyped_or_cut_short_is_refused_unless_the_pool_is_new() {
    let original = pack(&random(4, 5000), |o| o.primers = format!("{FORWARD},{REVERSE}").parse().ok());
    let reads = illumina(&original, 1);
    assert_refused(&reads, pair(&FORWARD.replace("CACT", "CAGT"), REVERSE), "other bases where this forward");
    assert_refused(&reads, pair(FORWARD, &flipped(REVERSE)), "other bases where this reverse");
    assert_refused(&reads, pair(&FORWARD[8..], &REVERSE[8..]), "a longer forward primer");
    assert_refused(&reads, pair(FORWARD, &REVERSE[1..]), "a longer reverse primer");

    let (again, health) =
        repair(&reads, |o| (o.all_strands, o.primers) = (true, pair(REVERSE, FORWARD))).unwrap();
    assert!(again.len() == original.len() && again.iter().all(|oligo| oligo.starts_with(REVERSE)));
    assert!(health.archives[0].has_new_primers && !health.to_string().contains("identical"), "{health}");
}

#[test]
fn adapters_and_tails_are_not_taken_for_primers() {
    let ligated = [NANOPORE_ADAPTER.to_owned(), flipped(NANOPORE_ADAPTER)];
    let one_way = [NANOPORE_ADAPTER.to_owned(), "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC".to_owned()];
    let with_pair = |o: &mut PackOptions| o.primers = format!("{FORWARD},{REVERSE}").parse().ok();
    let cases: [(_, fn(&mut PackOptions), _); 4] = [
        (200, |_| (), &ligated),
        (9000, |_| (), &one_way),
        (200, with_pair, &ligated),
        (200, with_pair, &one_way),
    ];
    for (bytes, change, [before, after]) in cases {
        let original = pack(&random(5, bytes), change);
        let library: Vec<String> =
            original[1..].iter().map(|oligo| format!("{before}{oligo}{after}")).collect();
        let reads =
            sequence(&library, &with(|o: &mut SimulateOptions| (o.depth, o.substitution) = (8.0, 0.01)));
        let (again, _) =
            repair(&reads, |o| (o.all_strands, o.primers) = (true, as_packed(&with(change)))).unwrap();
        assert!(again == original);
    }
    assert_refused(
        &fastq(&pack(&random(5, 9000), |_| ())),
        pair(FORWARD, REVERSE),
        "not made to lie next to",
    );
}

#[test]
fn the_margin_can_be_lost_from_the_header_strands_and_no_more() {
    let data = random(6, 20_000);
    let (original, plan) = try_pack(&data, |_| ()).unwrap();
    let (mut header, others): (Vec<String>, Vec<String>) =
        original.into_iter().partition(|strand| longest_homopolymer(strand) == 1);
    let health_of =
        |header: &[String]| repair(&fastq(&[header, &others].concat()), |o| o.primers = RepairPrimers::None);
    let fresh = health_of(&header).unwrap().1;
    assert_eq!(
        (fresh.margin, fresh.archives[0].block_margin),
        (plan.header_strands - 2, plan.parity_strands)
    );

    header.truncate(header.len() - fresh.margin as usize);
    let last = health_of(&header).unwrap().1;
    assert_eq!((last.margin, last.archives[0].margin_share, last.report.margin), (0, 0.0, Some(0)));
    let report = assert_text_restores(&fastq(&[&header[..], &others].concat()), &data);
    assert!(
        report.margin == Some(0) && report.to_string().contains("at least 0 header strands and"),
        "{report}"
    );
    assert!(health_of(&header[1..]).unwrap_err().is_unrestorable());
}

/// Four files in one order, with their primer sheet in the folder.
struct Tube {
    folder: tempfile::TempDir,
    order: Vec<String>,
    packed: PoolPlan,
}

impl Tube {
    fn new(seed: u64) -> Self {
        let (folder, mut text, mut sheet) = (tempfile::tempdir().unwrap(), Vec::new(), Vec::new());
        let paths: Vec<_> = (0..4).map(|number| folder.path().join(format!("file{number}"))).collect();
        paths.iter().zip(seed..).for_each(|(path, seed)| std::fs::write(path, random(seed, 5000)).unwrap());
        let pool = with(|o: &mut PoolOptions| (o.split, o.primers) = (true, PrimerChoice::Auto { seed }));
        let options = with(|o: &mut PackOptions| o.format = Format::Txt);
        let packed = strandpack::pack_pool(&paths, &mut text, &options, &pool).unwrap();
        packed.write_primer_sheet(&mut sheet).unwrap();
        std::fs::write(folder.path().join("sheet"), sheet).unwrap();
        Self { folder, order: String::from_utf8(text).unwrap().lines().map(String::from).collect(), packed }
    }

    fn sheet(&self) -> RepairPrimers {
        RepairPrimers::File(self.folder.path().join("sheet"))
    }

    fn oligos_of(&self, archive: usize) -> Vec<String> {
        let forward = self.packed.archives[archive].primers.as_ref().unwrap().forward();
        self.order.iter().filter(|oligo| oligo.starts_with(forward)).cloned().collect()
    }
}

#[test]
fn every_archive_of_a_pool_is_repaired_or_the_one_that_is_named() {
    let tube = Tube::new(0);
    let kept = &tube.order[tube.order.len() / 8..];
    let (again, health) = repair(&illumina(kept, 1), |o| o.primers = tube.sheet()).unwrap();
    assert!(
        health.archives.len() == 4 && health.warnings.is_empty() && health.report.per_archive.len() == 4,
        "{health}"
    );
    assert_eq!(set(&[kept, &again].concat()), set(&tube.order));

    let trimmed: Vec<String> = tube.oligos_of(2)[9..].iter().map(|oligo| oligo[20..170].to_owned()).collect();
    let fetched = |primers| {
        repair(&fastq(&trimmed), |o| {
            (o.all_strands, o.primers, o.archive) = (true, primers, Some("file2".into()))
        })
    };
    assert_eq!(set(&fetched(tube.sheet()).unwrap().0), set(&tube.oligos_of(2)));
    // This sheet has the same names, and is of another order.
    assert!(fetched(Tube::new(9).sheet()).unwrap_err().to_string().contains("no one pair of the list"));
}

#[test]
fn an_archive_that_is_gone_or_down_to_a_trace_is_named_and_a_foreign_trace_is_not() {
    let (tube, foreign) = (Tube::new(0), Tube::new(9).oligos_of(0));
    let sound: Vec<String> = (0..3).flat_map(|archive| tube.oligos_of(archive)).collect();
    let trace = |oligos: &[String]| -> Vec<String> {
        let is_kept =
            |&(row, oligo): &(usize, &String)| row % 9 == 0 || longest_homopolymer(&oligo[20..170]) == 1;
        oligos.iter().enumerate().filter(is_kept).map(|(_, oligo)| oligo.clone()).collect()
    };
    let failure = |pool: &[String], rest: &[String], primers| {
        let error = repair(&(illumina(pool, 1) + &fastq(rest)), |o| o.primers = primers).unwrap_err();
        assert!(error.is_unrestorable(), "{error}");
        error.to_string()
    };
    let (id, faint) = (tube.packed.archives[3].plan.archive_id.as_ref().unwrap(), trace(&tube.oligos_of(3)));
    for rest in [&[][..], &faint] {
        let said = failure(&sound, rest, tube.sheet());
        assert!(said.contains(&format!("archive {id} (file3")) && said.contains("--archive"), "{said}");
    }
    let first_pair = RepairPrimers::Pair(tube.packed.archives[0].primers.clone().unwrap());
    assert!(failure(&tube.oligos_of(0), &faint, first_pair).contains(id));

    let reads = illumina(&tube.order, 1) + &fastq(&trace(&foreign));
    let (_, health) = repair(&reads, |o| o.primers = tube.sheet()).unwrap();
    assert!(
        health.archives.len() == 4 && health.warnings[0].contains("a few reads are of archive"),
        "{health}"
    );
    assert!(repair(&reads, |o| (o.primers, o.all) = (tube.sheet(), true)).unwrap_err().is_unrestorable());
}

#[test]
fn the_golden_archives_are_made_again_with_their_names() {
    for name in ["balanced", "dense", "robust", "folder-primers", "k1-all", "k11-all", "k2-t2-600nt"] {
        let order =
            std::fs::read_to_string(format!("{}/fixtures/v1/{name}.fasta", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let (mut sheet, kept) = (Vec::new(), order.splitn(5, '\n').last().unwrap());
        let reads = fastq(&kept.lines().skip(1).step_by(2).map(String::from).collect::<Vec<_>>());
        let primers = if name.ends_with("primers") { as_packed(&with(truseq)) } else { RepairPrimers::None };
        strandpack::repair(reads.as_bytes(), &mut sheet, &with(|o: &mut RepairOptions| o.primers = primers))
            .unwrap();
        assert_eq!(String::from_utf8(sheet).unwrap() + kept, order);
    }
}
