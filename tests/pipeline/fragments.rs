//! Reads that hold only part of a strand.

use strandpack::{Duplications, Profile, SimulateOptions};

use crate::support::*;
use crate::wet_lab::*;

#[test]
fn an_aged_archive_comes_back_and_its_breakage_is_measured() {
    let data = random(1, 12_000);
    let reads = sequence(&pack(&data, |_| ()), &SimulateOptions::aged());
    assert_text_restores(&reads, &data);

    let recovery = recover(&reads, |o| o.thorough = true);
    let (report, strands) = (recovery.report(), recovery.report().strands);
    let (breakage, errors) = (report.breakage.as_ref().unwrap(), report.errors.as_ref().unwrap());
    assert!(
        breakage.strands_assembled * 10 > strands.total * 6 && breakage.strands_assembled <= strands.searched
    );
    assert!(
        (0.018..0.028).contains(&breakage.breaks_per_base) && (60.0..85.0).contains(&breakage.mean_length),
        "{breakage:?}"
    );
    assert!(breakage.cover[75] > 2.0 * breakage.cover[0]);
    assert!(errors.deletion < 0.0015 && (0.003..0.008).contains(&errors.substitution), "{errors:?}");
}

#[test]
fn dense_strands_survive_both_challenges() {
    let data = random(2, 10_000);
    for (length, density, channel) in
        [(150, 1.4, SimulateOptions::aged()), (80, 1.3, SimulateOptions::photolithography())]
    {
        let strands =
            pack(&data, |o| (o.profile, o.length, o.density) = (Profile::Dense, length, Some(density)));
        assert_text_restores(&sequence(&strands, &channel), &data);
    }
}

#[test]
fn mates_may_only_meet_or_miss_a_few_bases() {
    let lab = Lab::with_primers(3, 4000, PRIMERS);
    for cycles in [99, 95, 93] {
        lab.write_pairs(&lab.pairs(5.0, cycles));
        assert!(lab.assert_restores().inputs[0].paired, "{cycles} cycles");
    }
}

#[test]
fn short_reads_from_both_ends_add_up_also_from_separate_runs() {
    let lab = Lab::with_primers(4, 4000, PRIMERS);
    // They overlap by 110, 30 and 10 bases.
    for cycles in [150, 110, 100] {
        for mate in 0..2 {
            let reads: Vec<_> = lab.pairs(7.0, cycles).into_iter().map(|pair| pair[mate].clone()).collect();
            lab.write_reads(&format!("run{mate}"), &reads);
        }
        lab.assert_restores();
    }
}

#[test]
fn a_few_bases_may_be_cropped_from_every_read() {
    let lab = Lab::new(5, 3000, |_| ());
    for (front, back, rate) in [(3, 3, ILLUMINA), (10, 0, ILLUMINA), (0, 5, ILLUMINA), (3, 3, NANOPORE)] {
        let crop = |molecule: &String| {
            let read = lab.noisy(&lab.either_way(molecule), rate);
            read[front..read.len() - back].to_owned()
        };
        lab.write_reads("run", &lab.molecules(12.0).iter().map(crop).collect::<Vec<_>>());
        lab.assert_restores();
    }
}

#[test]
fn a_transposase_may_cut_one_end_or_both() {
    let lab = Lab::new(6, 4000, |o| (o.length, o.primers) = (250, PRIMERS.parse().ok()));
    let one_end = |molecule: &String| lab.pore(&lab.either_way(molecule)[lab.below(230)..]);
    lab.write_reads("rapid", &lab.molecules(25.0).iter().map(one_end).collect::<Vec<_>>());
    lab.assert_restores();

    let both_ends = |molecule: &String| {
        let start = lab.below(230);
        lab.pair(&molecule[start..(start + 40 + lab.below(120)).min(molecule.len())], 150, NEXTERA_ADAPTERS)
    };
    let pairs: Vec<_> = lab.molecules(50.0).iter().map(both_ends).collect();
    lab.write_pairs(&pairs);
    lab.assert_restores();
    lab.write_mates("single", &pairs, 0, 0..pairs.len());
    lab.assert_restores();
}

#[test]
fn cover_may_vary_tenfold_along_the_strand() {
    let lab = Lab::new(7, 4000, |o| o.length = 300);
    let fragment = |molecule: &String| {
        let share = (1.0 + 9.0 * lab.below(1000) as f64 / 1000.0).log10();
        let end = 30 + (share * 340.0) as usize;
        lab.noisy(&molecule[end.saturating_sub(100)..end.min(molecule.len())], ILLUMINA)
    };
    lab.write_reads("run", &lab.molecules(150.0).iter().map(fragment).collect::<Vec<_>>());
    lab.assert_restores();
}

/// Each strand, either way round, with duplications that all its reads will share.
fn cloned(lab: &Lab) -> Vec<String> {
    let duplicate = |mut strand: String, _| {
        let at = lab.below(strand.len() - 3);
        strand.insert_str(at, &strand.clone()[at..at + 3]);
        strand
    };
    lab.strands.iter().map(|strand| lab.either_way(&(0..3).fold(strand.clone(), duplicate))).collect()
}

#[test]
fn strands_are_searched_even_if_the_deepest_groups_are_all_foreign() {
    let lab = Lab::new(13, 3000, |_| ());
    let foreign: Vec<String> = (0..700).map(|_| lab.junk(150)).collect();
    // A dead cycle gives all reads of a strand one error, so none decodes without a search.
    let dead_cycle = |molecule: &String| {
        format!("{}{}{}", &molecule[..90], if &molecule[90..91] == "G" { "T" } else { "G" }, &molecule[91..])
    };
    let reads = foreign
        .iter()
        .flat_map(|molecule| [molecule; 6])
        .chain(lab.strands.iter().flat_map(|strand| [strand; 3]));
    lab.write_reads("reads", &lab.shuffled(reads.map(dead_cycle).collect()));
    lab.assert_restores();
}

#[test]
fn a_long_duplication_that_all_shotgun_reads_share_is_undone() {
    let lab = Lab::new(12, 3000, |_| ());
    let genome = lab.strands.iter().fold(lab.junk(300), |genome, strand| {
        let (start, length) = (lab.below(100), 12 + lab.below(21));
        genome + &strand[..start + length] + &strand[start..] + &lab.junk(300)
    });
    let read = |_| lab.either_way(&genome[lab.below(genome.len() - 100)..][..100]);
    lab.write_reads("shotgun", &(0..genome.len() / 5).map(read).collect::<Vec<_>>());
    lab.assert_restores();
}

#[test]
fn strands_come_out_of_plasmids_and_genomes_by_shotgun_pairs_or_long_reads() {
    let lab = Lab::new(8, 2500, |o| (o.length, o.k, o.t) = (600, 3, Some(Duplications::UpTo(4))));
    let (inserts, vector) = (cloned(&lab), lab.junk(1500));
    let plasmids: Vec<String> = inserts.iter().map(|insert| format!("{vector}{insert}{vector}")).collect();
    let genome = inserts.iter().fold(lab.junk(2000), |genome, insert| genome + insert + &lab.junk(800))
        + &lab.junk(1200);
    for molecules in [plasmids, vec![genome]] {
        let pieces = |length: usize| -> Vec<String> {
            let of_one = |molecule: &String| {
                let piece = |_| lab.either_way(&molecule[lab.below(molecule.len() - length)..][..length]);
                (0..18 * molecule.len() / length).map(piece).collect::<Vec<_>>()
            };
            lab.shuffled(molecules.iter().flat_map(of_one).collect())
        };
        lab.write_pairs(
            &pieces(350).iter().map(|piece| lab.pair(piece, 150, TRUSEQ_ADAPTERS)).collect::<Vec<_>>(),
        );
        lab.assert_restores();
        lab.write_reads("long", &pieces(2000).iter().map(|piece| lab.pore(piece)).collect::<Vec<_>>());
        lab.assert_restores();
    }
}

#[test]
fn fragments_add_to_what_whole_reads_give() {
    let lab = Lab::new(9, 8000, |_| ());
    let whole: Vec<_> = lab.molecules(2.0).iter().map(|molecule| lab.noisy(molecule, 0.01)).collect();
    let found = || {
        let strands = lab.recover(|o| o.thorough = true).report().strands;
        [strands.exact + strands.repaired, strands.total - strands.missing - strands.wrong]
    };
    lab.write_reads("whole", &whole);
    let without = found();
    let fragment = |molecule: &String| lab.noisy(&molecule[lab.below(50)..][..40 + lab.below(55)], NANOPORE);
    lab.write_reads("broken", &lab.molecules(6.0).iter().map(fragment).collect::<Vec<_>>());
    let with = found();
    assert!(with[0] >= without[0] && with[1] >= without[1] + 10, "{with:?} against {without:?}");
}
