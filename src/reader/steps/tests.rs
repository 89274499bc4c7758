//! Which steps are due, situation by situation.

use strum::VariantArray;

use super::rule_of;
use crate::reader::goal::Goal::{Count, Data, DataIfCheap, DataSoon, HeadersIfCheap};
use crate::reader::situation::{Situation, Step};

/// The names of the steps that are due, but for `learn`, which always is.
fn due(now: Situation) -> String {
    let steps = Step::VARIANTS[1..].iter().filter(|&&step| (rule_of(step).is_due)(&now));
    steps.map(Step::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_situation_has_its_steps() {
    let start = Situation { goal: DataIfCheap, has_search_work_left: true, ..Situation::default() };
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
    let assembled =
        Situation { goal: Data, lacking: 100, has_contigs: true, next_rung_of_contigs: Some(3), ..broken };
    for (what, now, expected) in [
        ("the first reads show no archive", foreign, ""),
        ("many show none", Situation { records: 9000, ..foreign }, "quick-headers backwards deep-headers"),
        (
            "all show none",
            Situation { goal: Data, ..foreign },
            "quick-headers backwards slow-scan deep-headers parity contigs wide-headers",
        ),
        (
            "none has the id that was asked for",
            Situation { goal: Data, has_readable_archive: true, ..start },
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
            Situation { goal: HeadersIfCheap, ..noisy },
            "quick-headers mates",
        ),
        (
            "their flanks are from few very noisy reads",
            Situation { header_error_rate: Some(0.2), are_first_flanks_settled: false, ..known },
            "quick-headers deep-headers mates",
        ),
        ("a first search fell short in passing", searched, "quick-headers mates clusters"),
        (
            "it fell just short while somebody waits",
            Situation { goal: DataSoon, ..searched },
            "quick-headers mates parity clusters all-passes wider-clusters",
        ),
        (
            "a report has had the cheap rungs",
            Situation {
                goal: Count,
                next_rung_of_clusters: Some(3),
                are_clusters_fully_linked: true,
                ..searched
            },
            "quick-headers mates clusters",
        ),
        (
            "and then needs the data",
            Situation {
                goal: Data,
                next_rung_of_clusters: Some(3),
                are_clusters_fully_linked: true,
                ..searched
            },
            "quick-headers mates parity clusters contigs set-aside wider-clusters",
        ),
        ("fragments cover the strands", broken, "quick-headers mates contigs"),
        (
            "loose reads of one length give nothing",
            Situation { goal: Data, reads_have_one_length: true, ..broken },
            "quick-headers pasted-mates mates parity contigs joined-halves set-aside",
        ),
        (
            "contigs have had their first rung",
            Situation { next_rung_of_contigs: Some(1), has_search_work_left: false, ..assembled },
            "quick-headers mates parity contigs short-overlaps wider-contigs",
        ),
        (
            "and all cheap ones",
            assembled,
            "quick-headers mates parity contigs short-overlaps set-aside wider-contigs",
        ),
    ] {
        assert_eq!(due(now), expected, "{what}");
    }
}

#[test]
fn the_kind_of_group_that_has_spent_less_on_each_strand_climbs_next() {
    let mut now = Situation {
        has_search_work_left: true,
        unfinished_strands: 4000,
        next_rung_of_clusters: Some(3),
        next_rung_of_contigs: Some(3),
        ..Situation::default()
    };
    now.totals[Step::Clusters as usize].strands = 900;
    now.totals[Step::Contigs as usize].strands = 100;
    now.totals[Step::WiderContigs as usize].work = 1000;
    let turns = [5000, 7000].map(|work| {
        now.totals[Step::WiderClusters as usize].work = work;
        now.next_climb()
    });
    assert_eq!(turns, [Step::WiderClusters, Step::WiderContigs].map(Some));
    now.next_rung_of_clusters = Some(2);
    assert_eq!(now.next_climb(), Some(Step::WiderClusters), "a cheap rung goes before a dear one");
}
