//! Repairing a stored pool from its reads.

use std::collections::HashSet;

use strandpack::{
    Format, PackOptions, PoolOptions, PrimerChoice, Repair, RepairOptions, RepairPrimers, SimulateOptions,
};

use crate::support::*;

const TRUSEQ_BASES: [usize; 2] = [20, 21];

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
    let mut pool = original.clone();
    for generation in 0..3 {
        pool = decayed(&pool, generation);
        let (again, health) = repair(&illumina(&pool, generation), |_| ()).unwrap();
        assert!(
            health.archives[0].is_original
                && health.warnings.is_empty()
                && (60..140).contains(&health.margin),
            "{health}"
        );
        assert!(again.len() * 5 < original.len() && health.written == again.len() as u64);
        pool.extend(again.iter().filter(|strand| !pool.contains(strand)).cloned().collect::<Vec<_>>());
        assert_eq!(set(&pool), set(&original));
    }
    assert_text_restores(&illumina(&pool, 3), &data);
    assert!(repair(&illumina(&decayed(&decayed(&original, 0), 1), 1), |_| ()).unwrap_err().is_unrestorable());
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
        let (again, health) =
            repair(&reads, |o| (o.all_strands, o.gc, o.avoid) = (true, packing.gc, packing.avoid)).unwrap();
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
        let (again, health) = repair(&decayed(&original, 1).join("\n"), |o| o.all_strands = true).unwrap();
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
fn primers_that_the_reads_do_not_show_are_asked_for() {
    let original = pack(&random(3, 20_000), truseq);
    let [front, back] = TRUSEQ_BASES;
    let cut = |from: usize, to: usize, before: &str| -> Vec<String> {
        decayed(&original, 1)
            .iter()
            .map(|oligo| format!("{before}{}", &oligo[from..oligo.len() - to]))
            .collect()
    };
    let one_way = |pool: Vec<String>| reads(&pool, |o| (o.depth, o.reversed) = (2.0, 0.0)).join("\n");
    for reads in [
        illumina(&cut(front, back, ""), 1),
        one_way(cut(front, 0, "")),
        illumina(&cut(0, 0, "AATGTACTTCGTTCAGTTACGTATTGCT"), 1),
    ] {
        let refusal = repair(&reads, |_| ()).unwrap_err();
        assert!(!refusal.is_unrestorable() && refusal.to_string().contains("give --primers"), "{refusal}");
        let (again, _) = repair(&reads, |o| {
            (o.all_strands, o.primers) = (true, RepairPrimers::Pair("truseq".parse().unwrap()))
        })
        .unwrap();
        assert!(again == original);
    }
    let other = RepairPrimers::Pair("GTCACTATCGCCTACTTGGG,TGAGCGTATTCAGGACTCCC".parse().unwrap());
    assert!(
        repair(&original.join("\n"), |o| o.primers = other)
            .unwrap_err()
            .to_string()
            .contains("not the one in the reads")
    );
    assert_eq!(repair(&one_way(cut(0, 0, "")), |o| o.all_strands = true).unwrap().0, original);
}

#[test]
fn every_archive_of_a_pool_is_repaired_or_the_one_that_was_fetched() {
    let (folder, mut text, mut sheet) = (tempfile::tempdir().unwrap(), Vec::new(), Vec::new());
    let paths: Vec<_> = (0..6).map(|number| folder.path().join(format!("file{number}"))).collect();
    paths.iter().zip(0..).for_each(|(path, number)| std::fs::write(path, random(number, 5000)).unwrap());
    let pool = with(|o: &mut PoolOptions| (o.split, o.primers) = (true, PrimerChoice::Auto { seed: 0 }));
    let packed =
        strandpack::pack_pool(&paths, &mut text, &with(|o: &mut PackOptions| o.format = Format::Txt), &pool)
            .unwrap();
    let original: Vec<String> = String::from_utf8(text).unwrap().lines().map(String::from).collect();
    let kept = &original[original.len() / 8..];
    let (again, health) = repair(&illumina(kept, 1), |_| ()).unwrap();
    assert!(
        health.archives.len() == 6 && health.warnings.is_empty() && health.report.per_archive.len() == 6,
        "{health}"
    );
    assert_eq!(set(&[kept, &again].concat()), set(&original));

    packed.write_primer_sheet(&mut sheet).unwrap();
    std::fs::write(folder.path().join("sheet"), sheet).unwrap();
    let is_fetched =
        |oligo: &&String| oligo.starts_with(packed.archives[4].primers.as_ref().unwrap().forward());
    let trimmed: Vec<String> =
        kept.iter().filter(is_fetched).map(|oligo| oligo[20..170].to_owned()).collect();
    let (again, _) = repair(&illumina(&trimmed, 1), |o| {
        (o.all_strands, o.primers) = (true, RepairPrimers::File(folder.path().join("sheet")))
    })
    .unwrap();
    assert_eq!(set(&again), original.iter().filter(is_fetched).collect());
}

#[test]
fn the_golden_archives_are_made_again_with_their_names() {
    for name in ["balanced", "dense", "robust", "folder-primers", "k1-all", "k11-all", "k2-t2-600nt"] {
        let order =
            std::fs::read_to_string(format!("{}/fixtures/v1/{name}.fasta", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let (mut sheet, kept) = (Vec::new(), order.splitn(5, '\n').last().unwrap());
        strandpack::repair(kept.as_bytes(), &mut sheet, &RepairOptions::default()).unwrap();
        assert_eq!(String::from_utf8(sheet).unwrap() + kept, order);
    }
}
