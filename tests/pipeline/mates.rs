//! Mates wherever they are. The runs are so thin that single mates would not do.

use crate::wet_lab::*;

const DEPTH: f64 = 2.6;

fn lab(seed: u64) -> (Lab, Vec<[String; 2]>) {
    let lab = Lab::with_primers(seed, 8000, PRIMERS);
    let pairs = lab.pairs(DEPTH, 120);
    (lab, pairs)
}

#[track_caller]
fn assert_paired(lab: &Lab) {
    assert!(lab.assert_restores().inputs.iter().all(|input| input.paired));
}

#[test]
fn out_of_step_or_shuffled() {
    let (lab, pairs) = lab(1);
    for (mate, name) in ["a", "b"].into_iter().enumerate() {
        lab.write_mates(name, &pairs, mate, (0..pairs.len()).filter(|_| lab.below(50) > 0));
    }
    assert_paired(&lab);
    for (mate, name) in ["a", "b"].into_iter().enumerate() {
        lab.write_mates(name, &pairs, mate, lab.shuffled((0..pairs.len()).collect()));
    }
    assert_paired(&lab);
}

#[test]
fn in_many_files_and_folders_that_are_cut_differently() {
    let (lab, pairs) = lab(2);
    for (mate, files) in [(0, 12), (1, 7)] {
        for file in 0..files {
            lab.write_mates(
                &format!("side{mate}/{file}.fq"),
                &pairs,
                mate,
                (file..pairs.len()).step_by(files),
            );
        }
    }
    assert_paired(&lab);
}

#[test]
fn anywhere_in_one_file_within_the_least_memory() {
    let lab = Lab::with_primers(3, 60_000, PRIMERS);
    let pairs = lab.pairs(DEPTH, 120);
    let named = pairs
        .iter()
        .enumerate()
        .flat_map(|(number, pair)| [0, 1].map(|mate| (format!("q{number}/{}", mate + 1), &pair[mate])));
    lab.write_named("sorted.fq", lab.shuffled(named.collect()));
    assert!(lab.assert_restores_with(|o| o.resources.memory = 1 << 20).inputs[0].paired);
}

#[test]
fn by_position_where_names_say_nothing() {
    let (lab, pairs) = lab(4);
    for mate in 0..2 {
        lab.write_reads(
            &format!("file{mate}"),
            &pairs.iter().map(|pair| pair[mate].clone()).collect::<Vec<_>>(),
        );
    }
    assert_paired(&lab);
    lab.write("interleaved", pairs.concat()[1..].join("\n"));
    assert_paired(&lab);
}

#[test]
fn pasted_into_one_record() {
    let (lab, pairs) = lab(5);
    for paste in [|[a, b]: &[String; 2]| format!("{a}{b}"), |[a, b]: &[String; 2]| format!("{a}{}", flip(b))]
    {
        lab.write_reads("run", &pairs.iter().map(paste).collect::<Vec<_>>());
        assert_paired(&lab);
    }
    lab.write_reads("apart", &lab.pairs(4.0, 95).iter().map(|pair| pair.concat()).collect::<Vec<_>>());
    lab.assert_restores();
}

#[test]
fn behind_bad_first_reads_or_few_among_foreign_pairs() {
    let (lab, mut pairs) = lab(6);
    let spoilt = pairs[..300].iter().map(|[first, _]| [first.clone(), "N".repeat(120)]);
    lab.write_pairs(&spoilt.chain(pairs.clone()).collect::<Vec<_>>());
    assert_paired(&lab);

    let genome = lab.junk(5400);
    let foreign = |_| lab.pair(&genome[lab.below(4900)..][..300 + lab.below(200)], 120, TRUSEQ_ADAPTERS);
    pairs.extend((0..25 * pairs.len()).map(foreign));
    lab.write_pairs(&lab.shuffled(pairs));
    lab.assert_restores();
}

#[test]
fn two_runs_whose_names_agree_are_no_mates() {
    let lab = Lab::with_primers(7, 8000, PRIMERS);
    for name in ["run_1.fq", "run_2.fq"] {
        let reads: Vec<_> = lab.molecules(1.4).iter().map(|molecule| lab.either_way(molecule)).collect();
        lab.write_named(name, reads.iter().enumerate().map(|(number, read)| (format!("read{number}"), read)));
    }
    assert!(lab.assert_restores().inputs.iter().all(|input| !input.paired));
}

#[test]
fn the_faded_end_of_second_mates_casts_no_doubt_on_the_start_of_first_ones() {
    let lab = Lab::new(11, 3000, |o| o.length = 200);
    let pair = |strand: &String| {
        let [first, second] = lab.pair(strand, 150, TRUSEQ_ADAPTERS);
        [first, format!("{}{}", &second[..120], lab.junk(30))]
    };
    lab.write_pairs(&lab.shuffled(lab.strands.iter().flat_map(|strand| [strand; 20]).map(pair).collect()));
    lab.assert_restores();
}
