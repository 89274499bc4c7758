//! The cause that a failure is given, and its advice.

use strandpack::report::{Cause, Report};
use strandpack::{Effort, Profile, SimulateOptions};

use crate::support::*;
use crate::wet_lab::*;

#[track_caller]
fn assert_cause(text: &str, cause: Cause, advice: &str) -> Report {
    let report = recover(text, |_| ()).report().clone();
    assert!(
        report.cause == Some(cause) && report.error.as_ref().unwrap().contains(advice),
        "{:?}",
        report.error
    );
    let has_figure = report.shortfall.and_then(|shortfall| shortfall.reads).is_some();
    assert_eq!(has_figure, report.error.as_ref().unwrap().contains("roughly"));
    assert!(has_figure == (cause == Cause::TooFewReads) || cause == Cause::TooNoisy);
    report
}

/// An archive with primers, whose strands have too few checks for a slow search across a gap.
fn lab_without_guards(seed: u64) -> Lab {
    Lab::new(seed, 3000, |o| (o.profile, o.primers) = (Profile::Dense, PRIMERS.parse().ok()))
}

#[test]
fn a_thin_run_is_told_a_number_of_reads_that_suffices_and_is_not_far_off() {
    let data = random(1, 10_000);
    let strands = pack(&data, |_| ());
    let uneven = with(|o: &mut SimulateOptions| o.unevenness = 1.0);
    for (preset, depth, most) in [
        (SimulateOptions::illumina(), 0.5, 5.0),
        (SimulateOptions::illumina(), 1.3, 4.0),
        (SimulateOptions::nanopore(), 1.0, 12.0),
        (SimulateOptions::nanopore(), 2.5, 10.0),
        (uneven, 1.5, 12.0),
    ] {
        // Part of one long run, so that the same strands are rare throughout.
        let run = reads(&strands, |o| (*o, o.depth) = (preset, 15.0));
        let count = |depth: f64| (depth * strands.len() as f64) as usize;
        let report = assert_cause(&run[..count(depth)].join("\n"), Cause::TooFewReads, "more reads");
        let enough = count(depth) + report.shortfall.unwrap().reads.unwrap() as usize;
        assert!(enough < count(most), "{enough} reads after {}", count(depth));
        assert_restores(&run[..enough], &data);
    }
}

#[test]
fn a_skewed_pool_is_told_reads_that_suffice_and_of_which_a_third_does_not() {
    let data = random(7, 10_000);
    let strands = pack(&data, |_| ());
    for (unevenness, depth) in [(1.5, 2), (2.0, 6)] {
        let run = reads(&strands, |o| (o.depth, o.unevenness) = (150.0, unevenness));
        let first = depth * strands.len();
        let report = assert_cause(&run[..first].join("\n"), Cause::TooFewReads, "more reads");
        let more = report.shortfall.unwrap().reads.unwrap() as usize;
        assert_restores(&run[..first + more], &data);
        assert!(recover(&run[..first + more / 3].join("\n"), |_| ()).verify().is_err());
    }
}

#[test]
fn reads_that_all_lack_their_first_bases_are_short() {
    for (seed, cropped, adapter) in [(8, 14, ""), (9, 30, ""), (10, 15, TRUSEQ_ADAPTERS[0])] {
        let lab = Lab::new(seed, 4000, |_| ());
        let crop = |molecule: &String| {
            lab.noisy(&(molecule.clone() + &adapter.repeat(3)), ILLUMINA)[cropped..].to_owned()
        };
        let reads: Vec<_> = lab.molecules(10.0).iter().map(crop).collect();
        assert_cause(&reads.join("\n"), Cause::ShortReads, "not trimmed");
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn strands_are_not_called_absent_while_other_reads_could_be_theirs() {
    let lab = Lab::with_primers(10, 4000, PRIMERS);
    let is_spoilt = |molecule: &str| {
        molecule[60..].starts_with(['A', 'C']) && longest_homopolymer(&molecule[20..170]) > 1
    };
    let read =
        |molecule: &String| if is_spoilt(molecule) { lab.noisy(molecule, 0.6) } else { molecule.clone() };
    let reads: Vec<_> = lab.strands.iter().cycle().take(12 * lab.strands.len()).map(read).collect();
    assert_cause(&reads.join("\n"), Cause::Unknown, "gave no strand");
}

#[test]
fn ordinary_errors_are_not_blamed_for_contigs_that_give_no_strand() {
    let lab = Lab::new(11, 10_000, |_| ());
    let is_header = |strand: &str| longest_homopolymer(strand) == 1;
    let pieces = |(number, strand): (usize, &String)| {
        let middle = &strand[55..95];
        let is_spoilt = number % 4 != 0 && !is_header(strand);
        let middle: String = if is_spoilt { middle.chars().rev().collect() } else { middle.into() };
        let strand = [&strand[..55], &middle, &strand[95..]].concat();
        let piece = |end: usize| lab.noisy(&strand[end.saturating_sub(100)..end.min(150)], 0.035);
        (50..200).step_by(5).map(piece).collect::<Vec<_>>()
    };
    let reads: Vec<_> = lab.strands.iter().enumerate().flat_map(pieces).collect();
    assert_cause(&reads.join("\n"), Cause::Unknown, "too few can be assembled");
}

#[test]
fn accurate_pieces_that_do_not_meet_are_not_called_noisy() {
    let lab = Lab::new(12, 5000, |_| ());
    let pieces = |(number, strand): (usize, &String)| {
        let shortest = if number % 2 == 0 && longest_homopolymer(strand) > 1 { 45 } else { 85 };
        let both_ends = |length: usize| [strand[..length].to_owned(), strand[150 - length..].to_owned()];
        (shortest..shortest + 15).flat_map(both_ends).collect::<Vec<_>>()
    };
    let reads = lab.shuffled(lab.strands.iter().enumerate().flat_map(pieces).collect());
    assert_cause(&reads.join("\n"), Cause::Unknown, "too few can be assembled");
}

#[test]
fn absent_strands_are_not_blamed_on_depth() {
    let strands = pack(&random(2, 10_000), |_| ());
    for (preset, depth) in [(SimulateOptions::illumina(), 5.0), (SimulateOptions::nanopore(), 15.0)] {
        let text = sequence(
            &strands,
            &with(|o: &mut SimulateOptions| (*o, o.depth, o.loss) = (preset, depth, 0.45)),
        );
        assert_cause(&text, Cause::MissingStrands, "another sample");
    }
}

#[test]
fn absent_header_strands_are_not_blamed_on_depth_or_noise() {
    let strands = pack(&random(2, 2000), |_| ());
    let is_header = |strand: &&String| strand.as_bytes().windows(2).all(|pair| pair[0] != pair[1]);
    let (headers, mut left): (Vec<_>, Vec<_>) = strands.iter().partition(is_header);
    left.push(headers[0]);
    let left: Vec<_> = left.into_iter().cloned().collect();
    for preset in [SimulateOptions::illumina(), SimulateOptions::nanopore()] {
        let text = sequence(
            &left,
            &with(|o: &mut SimulateOptions| (*o, o.depth, o.unevenness) = (preset, 20.0, 0.0)),
        );
        assert_cause(&text, Cause::MissingStrands, "another sample");
    }
}

#[test]
fn short_reads_ask_for_more_cycles() {
    let lab = Lab::with_primers(3, 10_000, PRIMERS);
    for cycles in [50, 120] {
        let reads: Vec<_> = lab.pairs(10.0, cycles).into_iter().map(|[first, _]| first).collect();
        assert_cause(&reads.join("\n"), Cause::ShortReads, "more cycles");
    }
    lab.write_pairs(&lab.pairs(10.0, 85));
    assert_eq!(lab.recover(|_| ()).report().cause, Some(Cause::ShortReads));
}

#[test]
fn mates_that_do_not_meet_are_told_their_gap_and_the_cycles_that_close_it() {
    let lab = lab_without_guards(13);
    lab.write_pairs(&lab.pairs(10.0, 80));
    let said = lab.recover(|_| ()).report().error.clone().unwrap();
    assert!(said.contains("about 120 of a strand's 150 bases, and lack bases 61 to 90"), "{said}");
    assert!(said.contains("21 more cycles from each end") && !said.contains("both ends"), "{said}");
    lab.clear();
    lab.write_pairs(&lab.pairs(10.0, 80 + 21));
    lab.assert_restores();
}

#[test]
fn single_reads_are_told_the_bases_that_all_of_them_lack() {
    let lab = lab_without_guards(14);
    let molecules = lab.molecules(10.0);
    let from_either_end: Vec<_> =
        molecules.iter().map(|molecule| lab.either_way(molecule)[..80].to_owned()).collect();
    assert_cause(&from_either_end.join("\n"), Cause::ShortReads, "lack bases 61 to 90");
    for (cycles, advice) in [(110, "66 more cycles or from both ends"), (152, "lack its last 18")] {
        let reads: Vec<_> = molecules.iter().map(|molecule| &molecule[..cycles]).collect();
        assert_cause(&reads.join("\n"), Cause::ShortReads, advice);
    }
}

#[test]
fn lone_reads_that_fail_are_not_taken_for_foreign_where_the_header_strands_reads_are_exact() {
    let lab = Lab::new(15, 10_000, |o| o.profile = Profile::Dense);
    let (mut run, data_strands): (Vec<_>, Vec<_>) =
        lab.strands.iter().cloned().partition(|strand| longest_homopolymer(strand) == 1);
    let first = run.len() + 2 * data_strands.len();
    let molecules = reads(&data_strands, |o| (o.depth, o.unevenness) = (25.0, 1.0));
    run.extend(molecules.iter().map(|molecule| lab.noisy(molecule, 0.012)));
    let report = assert_cause(&run[..first].join("\n"), Cause::TooFewReads, "more reads");
    let more = report.shortfall.unwrap().reads.unwrap() as usize;
    assert!(more < 5 * first, "{more} more after {first}");
    assert_restores(&run[..first + more], &lab.data);
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn broken_strands_ask_for_another_library() {
    let strands = pack(&random(4, 10_000), |_| ());
    for seed in 0..3 {
        let mut options = SimulateOptions::aged();
        (options.copies, options.seed) = (Some(2.0), seed);
        assert_cause(&sequence(&strands, &options), Cause::BrokenStrands, "more of the sample");
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn noisy_reads_are_called_so() {
    let lab = Lab::new(5, 10_000, |_| ());
    let reads: Vec<_> = lab.molecules(3.0).iter().map(|molecule| lab.noisy(molecule, 0.14)).collect();
    assert_cause(&reads.join("\n"), Cause::TooNoisy, "accurately");
}

#[test]
fn foreign_reads_are_no_archive_even_without_homopolymers() {
    let lab = Lab::new(6, 0, |_| ());
    let read =
        |_| lab.junk(200).as_bytes().chunk_by(|a, b| a == b).map(|run| run[0] as char).collect::<String>();
    assert_cause(&(0..500).map(read).collect::<Vec<_>>().join("\n"), Cause::NoArchive, "strandpack pool");
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn a_higher_effort_restores_more_and_is_advised_only_where_it_could_pay() {
    let report = |text: &str, effort| recover(text, |o| o.effort = effort).report().clone();
    // One simulated read of each strand of 200 bytes at 100 nt, with 2.2 % each of substitutions and deletions. Few
    // such runs lie just between the two efforts, so this one is kept.
    let close = include_str!("close_reads.txt");
    let advice = report(close, Effort::Normal).error.unwrap();
    assert!(advice.contains("--effort high"), "{advice}");
    assert_eq!(report(close, Effort::High).error, None);

    let strands = pack(&random(0, 600), |o| o.length = 100);
    let thin = reads(&strands, |o| o.depth = 0.5).join("\n");
    assert!(!report(&thin, Effort::Normal).error.unwrap().contains("--effort"));
}
