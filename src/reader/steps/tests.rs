//! Which steps are due, situation by situation.

use strum::VariantArray;

use super::rule_of;
use crate::reader::settings::Occasion::{Last, Passing, Waiting};
use crate::reader::situation::{Situation, Step};

/// The names of the steps that are due, but for `learn`, which always is.
fn due(now: Situation) -> String {
    let steps = Step::VARIANTS[1..].iter().filter(|&&step| (rule_of(step).is_due)(&now));
    steps.map(Step::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_situation_has_its_steps() {
    let start = Situation { cheap_rungs: 3, has_dear_work_left: true, ..Situation::default() };
    let foreign = Situation { records: 2048, loose_reads: 2048, ..start };
    let known = Situation {
        records: 50_000,
        headers: 1,
        headers_at_last_cut: 1,
        has_readable_archive: true,
        has_wanted_archive: true,
        opened_archives: 1,
        are_first_flanks_settled: true,
        header_error_rate: Some(0.05),
        strand_length: 150,
        needed: 3000,
        lacking: 3000,
        unfinished_strands: 4000,
        ..start
    };
    let noisy = Situation { whole_reads: 50_000, has_inserts: true, ..known };
    let searched = Situation { lacking: 100, next_rung_of_clusters: Some(1), ..noisy };
    let broken = Situation { loose_reads: 50_000, loose_bases: 3_000_000, ..known };
    let assembled = Situation {
        occasion: Last,
        lacking: 100,
        has_contigs: true,
        next_rung_of_contigs: Some(3),
        ..broken
    };
    for (what, now, expected) in [
        ("the first reads show no archive", foreign, ""),
        ("many show none", Situation { records: 9000, ..foreign }, "quick-headers backwards deep-headers"),
        (
            "all show none",
            Situation { occasion: Last, ..foreign },
            "quick-headers backwards slow-scan deep-headers parity contigs wide-headers",
        ),
        (
            "none has the id that was asked for",
            Situation { occasion: Last, has_readable_archive: true, ..start },
            "quick-headers backwards slow-scan deep-headers parity contigs wide-headers names",
        ),
        (
            "a header has just been solved",
            Situation { headers_at_last_cut: 0, is_gaining: true, ..known },
            "cut",
        ),
        ("exact reads bring strands fast", Situation { is_gaining: true, ..noisy }, ""),
        (
            "only wrong strands are in the way",
            Situation { is_gaining: true, has_strands_enough: true, ..known },
            "parity",
        ),
        ("the data is back", Situation { is_restored: true, lacking: 0, ..known }, "quick-headers"),
        (
            "noisy reads are too few to search",
            Situation { whole_reads: 20_000, ..noisy },
            "quick-headers mates",
        ),
        ("they are enough", noisy, "quick-headers mates clusters"),
        (
            "but a report wants them all first",
            Situation { is_counting: true, ..noisy },
            "quick-headers mates",
        ),
        (
            "their flanks are from few very noisy reads",
            Situation { header_error_rate: Some(0.2), are_first_flanks_settled: false, ..known },
            "quick-headers deep-headers mates",
        ),
        (
            "a first search fell short in passing",
            Situation { occasion: Passing, ..searched },
            "quick-headers mates clusters",
        ),
        (
            "it fell just short while somebody waits",
            Situation { occasion: Waiting, ..searched },
            "quick-headers mates parity clusters all-passes cheap-clusters",
        ),
        (
            "a report has had the cheap rungs",
            Situation {
                occasion: Last,
                is_counting: true,
                next_rung_of_clusters: Some(3),
                are_clusters_fully_linked: true,
                ..searched
            },
            "quick-headers mates parity clusters counted set-aside dear-clusters",
        ),
        ("fragments cover the strands", broken, "quick-headers mates contigs"),
        (
            "loose reads of one length give nothing",
            Situation { occasion: Last, reads_have_one_length: true, ..broken },
            "quick-headers pasted-mates mates parity contigs joined-halves set-aside",
        ),
        (
            "contigs have had their first rung",
            Situation { next_rung_of_contigs: Some(1), has_dear_work_left: false, ..assembled },
            "quick-headers mates parity contigs short-overlaps cheap-contigs",
        ),
        (
            "and all cheap ones",
            assembled,
            "quick-headers mates parity contigs short-overlaps set-aside dear-contigs",
        ),
    ] {
        assert_eq!(due(now), expected, "{what}");
    }
}

#[test]
fn the_kind_of_group_that_has_spent_less_on_each_strand_climbs_next() {
    let mut now =
        Situation { next_rung_of_clusters: Some(3), next_rung_of_contigs: Some(3), ..Situation::default() };
    now.totals[Step::Clusters as usize].strands = 900;
    now.totals[Step::Contigs as usize].strands = 100;
    now.totals[Step::DearContigs as usize].work = 1000;
    let turns = [5000, 7000].map(|work| {
        now.totals[Step::DearClusters as usize].work = work;
        now.is_turn_of_clusters()
    });
    assert_eq!(turns, [true, false]);
}
