use strandpack::report::Status;
use strandpack::{Error, Recovery, SimulateOptions, UnpackOptions};

use crate::support::*;

const LIGATION_FRONT: &str = "TTGTACTTCGTTCAGTTACGTATTGCT";
const LIGATION_BACK: &str = "GCAATACGTAACTGAACG";
const READ_THROUGH: &str = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC";

fn nanopore_reads(molecules: &[String], depth: f64) -> Vec<String> {
    let mut options = SimulateOptions::nanopore();
    options.depth = depth;
    reads(molecules, |o| *o = options)
}

fn primed(seed: u64) -> (Vec<u8>, Vec<String>) {
    let data = random(seed, 4000);
    let strands =
        pack(&data, |o| o.primers = Some("TCGTCGGCAGCGTCAGATGT,GTCTCGTGGGCTCGGAGATG".parse().unwrap()));
    (data, strands)
}

#[test]
fn unknown_primers_between_junk_and_adapters_are_found() {
    let (data, strands) = primed(1);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut junk = || {
        let count = rng.usize(..40);
        random_bases(&mut rng, count)
    };
    let raw: Vec<_> = nanopore_reads(&strands, 10.0)
        .iter()
        .map(|read| format!("{}{LIGATION_FRONT}{read}{LIGATION_BACK}{}", junk(), junk()))
        .collect();
    let archive = assert_restores(&raw, &data).archive.unwrap();
    assert!(
        archive.before.ends_with("TCGTCGGCAGCGTCAGATGT") && archive.after.starts_with("CATCTCCGAGCCCACGAGAC"),
        "{archive:?}"
    );
}

#[test]
fn adapters_may_be_the_same_whichever_way_the_strand_runs() {
    let data = random(2, 4000);
    let reads = nanopore_reads(&pack(&data, |_| ()), 10.0);
    assert_restores(
        &reads.iter().map(|read| format!("{LIGATION_FRONT}{read}{LIGATION_BACK}")).collect::<Vec<_>>(),
        &data,
    );
}

#[test]
fn exact_strands_may_lie_in_junk_with_no_flank_at_all() {
    let data = random(3, 4000);
    let mut rng = fastrand::Rng::with_seed(3);
    let mut junk = || {
        let count = rng.usize(..50);
        random_bases(&mut rng, count)
    };
    let reads = reads(&pack(&data, |_| ()), |o| (o.depth, o.substitution, o.deletion) = (5.0, 0.002, 0.002));
    assert_restores(
        &reads.iter().map(|read| format!("{}{read}{}", junk(), junk())).collect::<Vec<_>>(),
        &data,
    );
}

#[test]
fn read_through_and_poly_g_tails_are_passed_over() {
    let data = random(4, 4000);
    for (length, cycles) in [(100, 250), (148, 151), (150, 150)] {
        let reads = reads(&pack(&data, |o| o.length = length), |o| {
            (o.depth, o.substitution, o.deletion) = (4.0, 0.01, 0.01)
        });
        let tail = format!("{READ_THROUGH}AAAAAAAA{}", "G".repeat(200));
        assert_restores(
            &reads.iter().map(|read| format!("{read}{tail}")[..cycles].to_owned()).collect::<Vec<_>>(),
            &data,
        );
    }
}

#[test]
fn mates_shorter_than_the_strand_are_joined_from_one_file_or_two() {
    let data = random(5, 4000);
    for (length, primers, cycles) in
        [(200, None, 150), (150, Some("truseq"), 100), (250, Some("truseq"), 150)]
    {
        let strands = pack(&data, |o| {
            (o.length, o.primers) = (length, primers.map(|primers| primers.parse().unwrap()))
        });
        let mut options = SimulateOptions::illumina();
        (options.depth, options.paired_length) = (6.0, Some(cycles));
        let interleaved = sequence(&strands, &options);
        assert!(assert_text_restores(&interleaved, &data).inputs[0].paired);

        let (folder, lines) = (tempfile::tempdir().unwrap(), interleaved.lines().collect::<Vec<_>>());
        for mate in 0..2 {
            let records: Vec<_> =
                lines.chunks(4).skip(mate).step_by(2).map(|record| record.join("\n")).collect();
            std::fs::write(folder.path().join(format!("R{}.fastq", mate + 1)), records.join("\n")).unwrap();
        }
        let mut restored = Vec::new();
        Recovery::from_files(&[folder.path()], &UnpackOptions::default())
            .unwrap()
            .write_to(&mut restored)
            .unwrap();
        assert!(restored == data);
    }
}

#[test]
fn joined_molecules_are_split() {
    let (data, strands) = primed(6);
    let joined: Vec<_> =
        nanopore_reads(&strands, 10.0).chunks(3).map(|reads| reads.join(LIGATION_FRONT)).collect();
    assert_restores(&joined, &data);

    let bare = reads(&pack(&data, |_| ()), |o| (o.depth, o.substitution, o.deletion) = (6.0, 0.005, 0.003));
    assert_restores(&bare.chunks(2).map(|reads| reads.concat()).collect::<Vec<_>>(), &data);
}

#[test]
fn foreign_reads_may_outnumber_ours() {
    let (data, strands) = primed(7);
    let mut rng = fastrand::Rng::with_seed(7);
    let foreign = (0..600).map(|index| {
        format!("TCGTCGGCAGCGTCAGATGT{}CATCTCCGAGCCCACGAGAC", random_bases(&mut rng, 100 + index % 80))
    });
    assert_restores(&nanopore_reads(&foreign.chain(strands).collect::<Vec<_>>(), 10.0), &data);
}

#[test]
fn two_archives_are_both_named_and_either_can_be_picked() {
    let data = [random(8, 3000), random(9, 5000)];
    let packed = [try_pack(&data[0], |_| ()).unwrap(), try_pack(&data[1], |o| o.length = 140).unwrap()];
    let pool = [packed[0].0.clone(), packed[1].0.clone()].concat();
    for reads in [nanopore_reads(&pool, 12.0), pool] {
        let text = reads.join("\n");
        let both = recover(&text, |_| ());
        assert_eq!((both.report().status, both.report().archives.len()), (Status::SeveralArchives, 2));
        for (data, (_, plan)) in data.iter().zip(&packed) {
            assert!(both.verify().unwrap_err().to_string().contains(plan.archive_id.as_ref().unwrap()));
            let mut restored = Vec::new();
            recover(&text, |o| o.archive = plan.archive_id.clone()).write_to(&mut restored).unwrap();
            assert!(restored == *data);
        }
        let neither = recover(&text, |o| o.archive = Some("00000000".into()));
        assert!(matches!(neither.verify(), Err(Error::ArchiveNotFound { .. })));
    }
}
