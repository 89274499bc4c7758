//! Measuring pools whose designs share much: each read goes to the design that fits it best.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strandpack::{MeasureOptions, Measurement};

use crate::measuring::measured;
use crate::support::*;
use crate::wet_lab::*;

fn with_primers(insert: &str) -> String {
    format!("{}{insert}{}", &PRIMERS[..20], flip(&PRIMERS[21..]))
}

fn record(bases: &str, name: usize) -> String {
    format!("@r{name}\n{bases}\n+\n{}\n", "F".repeat(bases.len()))
}

fn fastq(reads: impl IntoIterator<Item = String>) -> String {
    reads.into_iter().enumerate().map(|(name, bases)| record(&bases, name)).collect()
}

fn counts(run: &Measurement) -> Vec<Option<u32>> {
    run.strands().map(|(_, reads)| reads).collect()
}

fn error_rate(run: &Measurement) -> f64 {
    run.errors.substitution + run.errors.insertion + run.errors.deletion
}

/// The molecules of each design: every seventh is absent.
fn molecules_of(design: usize) -> usize {
    if design % 7 == 3 { 0 } else { 4 }
}

/// Reads of the molecules, with each degenerate base filled in.
fn sequenced(lab: &Lab, pool: &[String], read: impl Fn(&str) -> Vec<String>) -> Measurement {
    let fill = |letter: char| match letter {
        'N' => lab.junk(1),
        'K' => ["G", "T"][lab.below(2)].to_owned(),
        'Y' => ["C", "T"][lab.below(2)].to_owned(),
        base => base.to_string(),
    };
    let molecules = pool.iter().enumerate().flat_map(|(number, design)| vec![design; molecules_of(number)]);
    let molecules =
        lab.shuffled(molecules.map(|design| design.chars().map(fill).collect::<String>()).collect());
    let reads = molecules
        .iter()
        .enumerate()
        .flat_map(|(name, molecule)| read(molecule).into_iter().map(move |bases| record(&bases, name)));
    measured(&reads.collect::<String>(), Some(pool))
}

/// Between adapters of any length, from either strand.
fn raw(lab: &Lab, molecule: &str, rate: f64) -> Vec<String> {
    vec![format!(
        "{}{}{}",
        lab.junk(lab.below(25)),
        lab.either_way(&lab.noisy(molecule, rate)),
        lab.junk(lab.below(25))
    )]
}

/// The share of the molecules that were counted for their own design, and the share that was counted for another.
fn right_and_wrong(run: &Measurement) -> [f64; 2] {
    let pairs = || {
        counts(run)
            .into_iter()
            .enumerate()
            .map(|(design, found)| (found.unwrap_or(0) as usize, molecules_of(design)))
    };
    let all: usize = pairs().map(|(_, made)| made).sum();
    [
        pairs().map(|(found, made)| found.min(made)).sum::<usize>(),
        pairs().map(|(found, made)| found.saturating_sub(made)).sum(),
    ]
    .map(|molecules| molecules as f64 / all as f64)
}

fn all_pairs(lab: &Lab, guides: usize, scaffold: usize) -> Vec<String> {
    let ([left, right], scaffold) =
        ([(); 2].map(|()| (0..guides).map(|_| lab.junk(20)).collect::<Vec<_>>()), lab.junk(scaffold));
    left.iter()
        .flat_map(|one| {
            right.iter().map(|other| with_primers(&format!("{one}{scaffold}{other}"))).collect::<Vec<_>>()
        })
        .collect()
}

/// The wild type, and each substitution of it.
fn single_base_variants(lab: &Lab, length: usize) -> Vec<String> {
    let wild = lab.junk(length);
    let variants = (0..length)
        .flat_map(|at| ["A", "C", "G", "T"].map(|base| format!("{}{base}{}", &wild[..at], &wild[at + 1..])));
    [wild.clone()]
        .into_iter()
        .chain(variants.filter(|variant| *variant != wild))
        .map(|insert| with_primers(&insert))
        .collect()
}

fn barcoded(lab: &Lab) -> Vec<String> {
    let constant = lab.junk(5).repeat(20) + &lab.junk(30);
    (0..150).map(|_| constant.clone() + &lab.junk(16)).collect()
}

fn pools(lab: &Lab) -> Vec<(&'static str, Vec<String>)> {
    let (genome, flanks) = (lab.junk(1000), [lab.junk(50), lab.junk(60)]);
    let both_ways = |insert: String| [with_primers(&insert), with_primers(&flip(&insert))];
    let nested = |long: String| [long[..100].to_owned(), long[30..130].to_owned(), long];
    let peptide = || (0..35).map(|_| lab.junk(2) + ["N", "Y"][lab.below(2)]).collect::<String>();
    vec![
        ("both directions", (0..70).flat_map(|_| both_ways(lab.junk(110))).collect()),
        ("pairs of guides", all_pairs(lab, 24, 44)),
        ("a repeat and a barcode", barcoded(lab)),
        ("guides in long flanks", (0..150).map(|_| flanks.join(&lab.junk(20))).collect()),
        ("tiles", (0..150).map(|tile| with_primers(&genome[5 * tile..][..100])).collect()),
        ("parts of one another", (0..50).flat_map(|_| nested(lab.junk(160))).collect()),
        (
            "random codons",
            (0..100).map(|_| with_primers(&[lab.junk(40), lab.junk(40)].join(&"NNK".repeat(6)))).collect(),
        ),
        ("degenerate codons", (0..100).map(|_| with_primers(&peptide())).collect()),
    ]
}

#[test]
fn raw_reads_are_counted_for_their_own_design_whatever_it_shares() {
    let lab = Lab::new(1, 0, |_| ());
    for (kind, pool) in pools(&lab) {
        for (rate, least_right) in [(0.0, 0.99), (0.04, 0.94)] {
            let run = sequenced(&lab, &pool, |molecule| raw(&lab, molecule, rate));
            let [right, wrong] = right_and_wrong(&run);
            assert!(right >= least_right && wrong < 0.011, "{kind} at {rate}: {right}, {wrong}");
            assert!(
                (error_rate(&run) - rate).abs() <= 0.15 * rate + 0.0003,
                "{kind} at {rate}: {}",
                error_rate(&run)
            );
        }
    }
}

#[test]
fn an_error_that_makes_another_variant_leaves_a_read_ambiguous_but_in_the_depth_and_the_errors() {
    let lab = Lab::new(2, 0, |_| ());
    let pool = single_base_variants(&lab, 90);
    let exact = sequenced(&lab, &pool, |molecule| raw(&lab, molecule, 0.0));
    assert_eq!((right_and_wrong(&exact), exact.reads_ambiguous), ([1.0, 0.0], 0));

    let run = sequenced(&lab, &pool, |molecule| raw(&lab, molecule, 0.01));
    let [right, wrong] = right_and_wrong(&run);
    let ambiguous = run.reads_ambiguous as f64 / run.reads_total as f64;
    assert!(ambiguous > 0.15 && right + ambiguous > 0.98 && wrong < 0.01, "{right} {wrong} {ambiguous}");
    assert!(
        (run.coverage.mean / exact.coverage.mean - 1.0).abs() < 0.01
            && (error_rate(&run) / 0.01 - 1.0).abs() < 0.1,
        "{run}"
    );
    assert!(run.warnings.iter().any(|warning| warning.contains("equally")), "{:?}", run.warnings);
}

#[test]
fn a_codon_that_is_random_in_one_design_is_an_error_in_the_others() {
    let (lab, wild) = (Lab::new(3, 0, |_| ()), random_bases(&mut fastrand::Rng::with_seed(30), 150));
    let pool: Vec<String> = (0..50)
        .map(|codon| with_primers(&format!("{}NNK{}", &wild[..3 * codon], &wild[3 * codon + 3..])))
        .collect();
    let run = sequenced(&lab, &pool, |molecule| raw(&lab, molecule, 0.0));
    // One read in 64 has the wild type's codon, which other designs allow too.
    let [right, wrong] = right_and_wrong(&run);
    assert!(right > 0.93 && wrong == 0.0 && error_rate(&run) == 0.0, "{right} {wrong} {run}");

    // A K that is read as A or C is a substitution.
    let pool: Vec<String> = (0..50).map(|_| [lab.junk(50), lab.junk(49)].join("K")).collect();
    let reads = pool.iter().flat_map(|design| ["A", "C", "G", "T"].map(|base| design.replace('K', base)));
    let run = measured(&fastq(reads), Some(&pool));
    assert_eq!(run.molecules.by_errors, [(0, 100), (1, 100)]);
}

#[test]
fn mates_decide_together_what_neither_does_alone() {
    let lab = Lab::new(4, 0, |_| ());
    for pool in [all_pairs(&lab, 20, 120), barcoded(&lab)] {
        let run = sequenced(&lab, &pool, |molecule| {
            vec![molecule[..60].to_owned(), flip(molecule)[..60].to_owned()]
        });
        assert_eq!((right_and_wrong(&run), run.molecules.paired, run.reads_ambiguous), ([1.0, 0.0], 1.0, 0));
    }
}

#[test]
fn designs_that_differ_only_where_no_read_reaches_are_neither_read_nor_unread() {
    let lab = Lab::new(5, 0, |_| ());
    let twins = |start: String| [(); 2].map(|()| start.clone() + &lab.junk(40));
    let alike: Vec<String> = (0..50).flat_map(|_| twins(lab.junk(110))).collect();
    let pool: Vec<String> = (0..140).map(|_| lab.junk(150)).chain(alike.clone()).collect();
    let run = sequenced(&lab, &pool, |molecule| vec![molecule[..75].to_owned()]);
    let expected = (0..240).map(|design| (design < 140).then_some(molecules_of(design) as u32));
    assert_eq!(counts(&run), expected.collect::<Vec<_>>());
    assert_eq!([run.designs_unread, run.designs_ambiguous, run.reads_assigned], [20, 100, run.reads_total]);

    lab.write("order.txt", alike.join("\n"));
    let reads = fastq(alike.iter().cycle().take(300).map(|design| design[..75].to_owned()));
    let options = with(|o: &mut MeasureOptions| o.designs = Some(lab.path("order.txt")));
    let refusal = strandpack::measure(reads.as_bytes(), &options).unwrap_err().to_string();
    assert!(refusal.contains("do not tell its designs apart"), "{refusal}");
}

#[test]
fn a_guide_that_was_not_ordered_is_foreign_and_a_pair_that_was_not_ordered_is_of_no_one_design() {
    let lab = Lab::new(6, 0, |_| ());
    let flanks = [lab.junk(50), lab.junk(60)];
    let guides: Vec<String> = (0..400).map(|_| flanks.join(&lab.junk(20))).collect();
    let pairs = all_pairs(&lab, 20, 44);
    for all in [guides, pairs] {
        let ordered: Vec<String> = all.iter().step_by(3).cloned().collect();
        let run = measured(&fastq(all.iter().flat_map(|design| raw(&lab, design, 0.0))), Some(&ordered));
        let counted: u32 = counts(&run).into_iter().flatten().sum();
        assert!(run.designs_unread == 0 && counted as usize <= ordered.len() + 8, "{counted}: {run}");
    }
}

/// Designs that are distinct in either direction, and each some of a few parts in a row: long and short ones, repeats,
/// and each other's variants, in both directions.
fn built_from_few_parts() -> impl Strategy<Value = Vec<String>> {
    let part = prop_oneof![
        "[ACGT]{1,8}",
        "[ACGT]{8,60}",
        ("[ACGT]{1,5}", 2..20usize).prop_map(|(unit, times)| unit.repeat(times))
    ];
    let design = prop::collection::vec((any::<prop::sample::Index>(), prop::bool::weighted(0.2)), 1..7);
    (prop::collection::vec(part, 2..7), prop::collection::vec(design, 20..120)).prop_map(
        |(parts, designs)| {
            let spell = |(part, is_flipped): &(prop::sample::Index, bool)| {
                if *is_flipped { flip(part.get::<String>(&parts)) } else { part.get(&parts).clone() }
            };
            let spelt = designs.iter().map(|design| design.iter().map(spell).collect::<String>());
            let mut seen = BTreeSet::new();
            spelt
                .filter(|design| design.len() >= 24 && seen.insert(flip(design).min(design.clone())))
                .collect()
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn distinct_designs_that_are_their_own_reads_have_none_unread_and_no_error(pool in built_from_few_parts()) {
        prop_assume!(pool.len() >= 10);
        let reads = pool.iter().cycle().take(10 * pool.len()).zip(0..);
        let run = measured(&fastq(reads.map(|(design, turn)| if turn % 3 == 0 { flip(design) } else { design.clone() })), Some(&pool));
        prop_assert_eq!(counts(&run), vec![Some(10); pool.len()]);
        prop_assert_eq!((run.designs_unread, run.reads_ambiguous, error_rate(&run)), (0, 0, 0.0));
    }
}
