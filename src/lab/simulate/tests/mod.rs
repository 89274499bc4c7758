mod presets;
mod storage;

use std::collections::HashMap;

use super::*;
use crate::io::reads::reverse_complement;

fn strands(count: usize, length: usize) -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(99);
    (0..count).map(|_| (0..length).map(|_| b"ACGT"[random.below(4)]).collect()).collect()
}

/// Options for reads in the direction of their strand.
fn forward(depth: f64) -> SimulateOptions {
    SimulateOptions { depth, reversed: 0.0, ..Default::default() }
}

fn reads(strands: &[impl AsRef<[u8]>], options: &SimulateOptions) -> Batch {
    let mut reads = Batch::default();
    let summary = reads_of(strands, options, |bases, qualities| reads.push(bases, qualities)).unwrap();
    assert_eq!(summary.reads, reads.len() as u64);
    reads
}

fn copies(reads: &Batch) -> HashMap<&[u8], usize> {
    let mut copies = HashMap::new();
    reads.iter().for_each(|read| *copies.entry(read.bases).or_default() += 1);
    copies
}

fn total_bases(reads: &Batch) -> f64 {
    reads.iter().map(|read| read.bases.len()).sum::<usize>() as f64
}

/// What is left when every duplication of `length` is undone.
fn root(bases: &[u8], length: usize) -> Vec<u8> {
    let mut root = Vec::new();
    for &base in bases {
        root.push(base);
        if let Some(start) = root.len().checked_sub(2 * length)
            && root[start..start + length] == root[start + length..]
        {
            root.truncate(start + length);
        }
    }
    root
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

#[test]
fn even_depth_and_loss_are_exact_and_the_order_is_shuffled() {
    let reads = reads(&strands(200, 40), &SimulateOptions { loss: 0.09, ..forward(3.0) });
    let copies = copies(&reads);
    assert_eq!(copies.len(), 182);
    assert!(copies.values().all(|&count| count == 3));
    assert!((1..reads.len()).filter(|&index| reads.get(index) == reads.get(index - 1)).count() < 10);
}

#[test]
fn a_fractional_depth_is_a_mean() {
    let reads = reads(&strands(4000, 30), &forward(1.25));
    assert!(copies(&reads).values().all(|count| (1..=2).contains(count)));
    assert_near(reads.len() as f64, 5000.0, 100.0);
}

#[test]
fn uneven_coverage_has_the_spread_of_a_poisson_log_normal() {
    let reads = reads(&strands(5000, 30), &SimulateOptions { unevenness: 0.5, ..forward(20.0) });
    let squares: usize = copies(&reads).values().map(|count| count * count).sum();
    let mean = reads.len() as f64 / 5000.0;
    assert_near(mean, 20.0, 0.6);
    assert_near(squares as f64 / 5000.0 - mean * mean, 20.0 + 400.0 * (0.25f64.exp() - 1.0), 15.0);
}

#[test]
fn substitutions_have_their_rate_with_or_without_bursts() {
    let strand = strands(1, 500);
    for (burst, copies) in [(0.0, None), (0.5, None), (0.0, Some(3.0)), (0.5, Some(3.0))] {
        let reads = reads(&strand, &SimulateOptions { substitution: 0.1, burst, copies, ..forward(400.0) });
        let wrong: Vec<bool> =
            reads.iter().flat_map(|read| read.bases.iter().zip(&strand[0]).map(|(a, b)| a != b)).collect();
        let errors = wrong.iter().filter(|&&wrong| wrong).count() as f64;
        assert_near(errors / 200_000.0, 0.1, 0.005);
        let pairs = wrong.windows(2).filter(|pair| pair[0] && pair[1]).count() as f64;
        assert_near(pairs / errors, burst + (1.0 - burst) * 0.1, 0.02);
        assert!(reads.iter().all(|read| read.qualities == [qualities::CONSTANT; 500]));
    }
}

#[test]
fn the_first_base_of_a_read_has_the_mean_rate_whatever_the_burst() {
    let reads = reads(&["AAAA"], &SimulateOptions { substitution: 0.2, burst: 0.8, ..forward(20_000.0) });
    assert_near(reads.iter().filter(|read| read.bases[0] != b'A').count() as f64 / 20_000.0, 0.2, 0.01);
}

#[test]
fn indels_have_their_rate_and_can_be_kept_to_homopolymers() {
    let strand = strands(1, 500);
    for (insertion, deletion) in [(0.05, 0.0), (0.0, 0.05)] {
        for run_length_share in [0.0, 1.0] {
            let reads =
                reads(&strand, &SimulateOptions { insertion, deletion, run_length_share, ..forward(200.0) });
            assert_near(total_bases(&reads) / 100_000.0, 1.0 + insertion - deletion, 0.003);
            assert!(
                reads
                    .iter()
                    .all(|read| (root(read.bases, 1) == root(&strand[0], 1)) == (run_length_share == 1.0))
            );
        }
    }
}

#[test]
fn duplications_and_removals_are_exact_and_keep_the_root() {
    let strand = strands(1, 600);
    for (duplication_length, duplications, removals) in
        [(1, 2, 0), (1, 0, 6), (2, 3, 2), (3, 0, 1), (11, 25, 0)]
    {
        let options = SimulateOptions { duplication_length, duplications, removals, ..forward(50.0) };
        for read in reads(&strand, &options).iter() {
            assert_eq!(
                read.bases.len(),
                600 + duplication_length * duplications - duplication_length * removals
            );
            assert_eq!(root(read.bases, duplication_length), root(&strand[0], duplication_length));
        }
    }
    let by_rate = SimulateOptions { duplication_length: 4, duplication_rate: 0.01, ..forward(500.0) };
    assert_near(total_bases(&reads(&strand, &by_rate)) / 500.0, 624.0, 2.0);
}

#[test]
fn a_strand_with_no_room_or_no_duplication_stays_as_it_is() {
    assert_eq!(reads(&["ACCGT"], &SimulateOptions { removals: 3, ..forward(1.0) }).get(0).bases, b"ACGT");
    let options = SimulateOptions { duplication_length: 6, duplications: 1, removals: 1, ..forward(1.0) };
    assert_eq!(reads(&["ACCGT"], &options).get(0).bases, b"ACCGT");
    let options = SimulateOptions { deletion: 1.0, run_length_share: 0.5, ..forward(1.0) };
    assert_eq!(total_bases(&reads(&["", "ACCGT"], &options)), 0.0);
}

#[test]
fn informative_qualities_mean_what_they_say() {
    let strand = strands(1, 1000);
    let reads = reads(
        &strand,
        &SimulateOptions { substitution: 0.05, informative_qualities: true, ..forward(1000.0) },
    );
    let mut tallies = [(0.0, 0.0); 46];
    for read in reads.iter() {
        for ((base, truth), &quality) in read.bases.iter().zip(&strand[0]).zip(read.qualities) {
            tallies[usize::from(quality)].0 += f64::from(u8::from(base != truth));
            tallies[usize::from(quality)].1 += 1.0;
        }
    }
    for quality in [3, 10, 20] {
        let (wrong, all): (f64, f64) = tallies[quality];
        assert_near(-10.0 * (wrong / all).log10(), quality as f64, 1.0);
    }
}

#[test]
fn adapters_are_reversed_with_the_strand() {
    let options =
        SimulateOptions { before: "tt".into(), after: "GN".into(), depth: 1000.0, ..Default::default() };
    let reads = reads(&["ACC"], &options);
    let copies = copies(&reads);
    assert_eq!(copies[&b"TTACCGN"[..]] + copies[&b"NCGGTAA"[..]], 1000);
    assert_near(copies[&b"TTACCGN"[..]] as f64, 500.0, 60.0);
}

#[test]
fn mates_read_one_molecule_from_both_ends() {
    let mut out = Vec::new();
    let options = SimulateOptions { paired_length: Some(4), ..forward(1.0) };
    let summary = simulate(&b">secret\nAACCGTG\n"[..], &mut out, &options).unwrap();
    assert_eq!(out, b"@read1/1\nAACC\n+\n????\n@read1/2\nCACG\n+\n????\n");
    assert_eq!((summary.strands, summary.reads, summary.bases), (1, 2, 8));

    let options = SimulateOptions { paired_length: Some(150), duplications: 3, ..Default::default() };
    let reads = reads(&strands(1, 60), &options);
    let mut mate = reads.get(1).bases.to_vec();
    reverse_complement(&mut mate);
    assert_eq!((reads.get(0).bases, mate.len()), (&mate[..], 63));
}

#[test]
fn a_seed_fixes_the_output_and_the_reader_takes_it_back() {
    let strands = strands(50, 110);
    let run = |options: &SimulateOptions| {
        let mut out = Vec::new();
        simulate(&strands.join(&b'\n')[..], &mut out, options).unwrap();
        out
    };
    for options in [SimulateOptions::nanopore(), SimulateOptions::illumina(), SimulateOptions::aged()] {
        let fastq = run(&options);
        assert!(run(&options) == fastq);
        assert_ne!(run(&SimulateOptions { seed: 1, ..options.clone() }), fastq);
        let parsed = read_all(&mut ReadFile::from_reader("reads", &fastq[..]).unwrap()).unwrap();
        assert!(parsed.iter().flat_map(Batch::iter).eq(reads(&strands, &options).iter()));
    }
}

#[test]
fn bad_options_are_refused_by_name() {
    type Change = fn(&mut SimulateOptions);
    let cases: [(&str, Change); 20] = [
        ("invalid --depth", |options| options.depth = f64::NAN),
        ("invalid --depth", |options| options.depth = 0.0),
        ("invalid --unevenness", |options| options.unevenness = f64::INFINITY),
        ("invalid --loss", |options| options.loss = 9.0),
        ("invalid --insertion", |options| options.insertion = -0.1),
        ("invalid error rates", |options| (options.substitution, options.deletion) = (0.6, 0.6)),
        ("invalid --duplication-length", |options| options.duplication_length = 0),
        ("invalid --paired-length", |options| options.paired_length = Some(0)),
        ("invalid --after", |options| options.after = "AC-G".into()),
        ("invalid --copies", |options| options.copies = Some(0.0)),
        ("invalid --copies", |options| options.copies = Some(f64::NAN)),
        ("invalid --breakage", |options| options.breakage = 0.6),
        ("invalid --size-selection", |options| options.size_selection = std::ops::RangeInclusive::new(9, 1)),
        ("invalid --pcr-cycles", |options| options.pcr_cycles = 101),
        ("invalid error rates", |options| {
            (options.substitution, options.spectrum) = (0.7, Spectrum::Illumina)
        }),
        ("invalid --read-length", |options| options.read_length = Some(0)),
        ("invalid --read-length", |options| {
            (options.read_length, options.paired_length) = (Some(9), Some(9))
        }),
        ("invalid --read-through", |options| options.read_through = "ACGT".into()),
        ("the number of stored copies is 2000000000", |options| options.copies = Some(1e6)),
        ("the number of simulated reads is 2000000000", |options| options.depth = 1e6),
    ];
    for (message, change) in cases {
        let mut options = SimulateOptions::default();
        change(&mut options);
        let error = reads_of(&["ACGT"; 2000], &options, |_, _| panic!("no read is due")).unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn no_strands_and_a_failed_write_are_errors() {
    let options = SimulateOptions::default();
    assert!(matches!(simulate(&b""[..], Vec::new(), &options), Err(Error::Input { .. })));
    assert!(matches!(simulate(&b"ACGT\n"[..], &mut [0; 10][..], &options), Err(Error::Io { .. })));
}
