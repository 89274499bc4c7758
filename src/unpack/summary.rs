//! The reader's findings as a report.

use super::breakage;
use super::outcome::Outcome;
use crate::archive::{Contents, Entry};
use crate::recover::{Decoded, ErrorProfile, Findings, Input, Way};
use crate::report::{
    ArchiveReport, BlockReport, Depth, DuplicationCounts, ErrorRates, FileReport, InputReport, ReadCounts,
    Report, StrandCounts,
};

/// All but the verdict, about the archive that is `chosen`.
pub(super) fn report(
    findings: &Findings,
    outcomes: &[Outcome],
    chosen: Option<usize>,
    is_thorough: bool,
) -> Report {
    let input = |input: &Input| InputReport {
        path: input.name.clone(),
        reads: input.records,
        paired: input.is_paired,
    };
    let mut pool: Vec<_> = findings
        .archives
        .iter()
        .zip(outcomes)
        .filter_map(|(known, outcome)| outcome.listing(known))
        .collect();
    pool.sort_by(|a, b| a.id.cmp(&b.id));
    let mut report = Report {
        reads_total: findings.records,
        inputs: findings.inputs.iter().map(input).collect(),
        archives: pool.iter().map(|archive| archive.id.clone()).collect(),
        pool,
        reads: ReadCounts { unused: findings.records, ..ReadCounts::default() },
        ..Report::default()
    };
    let Some((chosen, decoded)) =
        chosen.and_then(|chosen| Some((chosen, findings.archives[chosen].decoded.as_ref()?)))
    else {
        return report;
    };
    let (counts, header) = (&decoded.counts, findings.header_reads);
    let (exact, repaired, clustered) = (counts.exact, counts.repaired, counts.clustered);
    let unused = findings.records.saturating_sub(exact + repaired + header + clustered);
    report.reads = ReadCounts { exact, repaired, clustered, header, unused };
    report.duplications =
        DuplicationCounts { inserted: counts.inserted_blocks, removed: counts.removed_blocks };
    report.archive = Some(archive(decoded, findings.archives[chosen].flanks.clone()));
    report.files = outcomes[chosen].contents.iter().flat_map(Contents::entries).map(file).collect();
    report.errors = is_thorough.then(|| error_rates(decoded)).flatten();
    report.breakage = breakage::report(decoded);
    (report.strands, report.blocks, report.depth) = (strands(decoded), blocks(decoded), depth(decoded));
    report
}

fn file(entry: &Entry) -> FileReport {
    let Entry { size: bytes, is_folder: folder, executable, whole, .. } = *entry;
    FileReport { path: entry.path.clone(), bytes, folder, executable, whole }
}

fn archive(decoded: &Decoded, [before, after]: [String; 2]) -> ArchiveReport {
    let (layout, geometry) = (decoded.header.layout, decoded.header.geometry);
    ArchiveReport {
        id: decoded.header.name(),
        version: decoded.header.version,
        length: layout.shape.length,
        k: layout.shape.k,
        t: layout.shape.t,
        guards: layout.guards,
        payload_bytes: layout.payload,
        data_strands: geometry.data_strands(),
        parity_strands: u64::from(geometry.blocks) * u64::from(geometry.parity),
        before,
        after,
    }
}

fn strands(decoded: &Decoded) -> StrandCounts {
    let count =
        |way: Way| decoded.blocks.iter().map(|block| u64::from(block.by_way[way as usize])).sum::<u64>();
    let (exact, repaired, searched) =
        (count(Way::Exact), count(Way::Repaired), count(Way::Searched) + count(Way::Assembled));
    let wrong = decoded.blocks.iter().map(|block| u64::from(block.wrong)).sum();
    let total = decoded.header.layout.slots;
    let needed = decoded.header.geometry.data_strands();
    StrandCounts {
        exact,
        repaired,
        searched,
        wrong,
        missing: total - exact - repaired - searched - wrong,
        total,
        needed,
    }
}

fn blocks(decoded: &Decoded) -> Vec<BlockReport> {
    let needed = decoded.header.geometry.data;
    let blocks = decoded.blocks.iter().map(|block| BlockReport {
        found: block.found().into(),
        needed: needed.into(),
        margin: i64::from(block.found()) - i64::from(needed),
        wrong: block.wrong.into(),
        solved: block.is_solved,
    });
    blocks.collect()
}

fn depth(decoded: &Decoded) -> Depth {
    let mut histogram = vec![0; decoded.blocks.iter().map(|block| block.depths.len()).max().unwrap_or(1)];
    for block in &decoded.blocks {
        histogram.iter_mut().zip(&block.depths).for_each(|(all, &strands)| *all += u64::from(strands));
    }
    let reads = decoded.counts.exact + decoded.counts.repaired + decoded.counts.clustered;
    Depth { mean: reads as f64 / decoded.header.layout.slots as f64, histogram }
}

/// Exact reads have no errors; repaired and clustered ones each stand on a sample of their kind.
fn error_rates(decoded: &Decoded) -> Option<ErrorRates> {
    let (counts, length) = (&decoded.counts, decoded.header.layout.shape.length);
    let mut all = ErrorProfile::default();
    for (sample, reads) in
        [(&counts.repair_errors, counts.repaired), (&counts.cluster_errors, counts.clustered)]
    {
        all.absorb(sample, reads as f64 / sample.reads.max(1.0));
    }
    all.by_position.resize(length, [0.0; 3]);
    all.cover.resize(length, 0.0);
    all.cover.iter_mut().for_each(|reads| *reads += counts.exact as f64);
    let bases: f64 = all.cover.iter().sum();
    let of_kind = |kind: usize| all.by_position.iter().map(|counts| counts[kind]).sum::<f64>() / bases;
    let at = |(counts, &reads): (&[f64; 3], &f64)| {
        counts.map(|count| if reads > 0.0 { count / reads } else { 0.0 })
    };
    (bases > 0.0).then(|| ErrorRates {
        reads: counts.exact + (counts.repair_errors.reads + counts.cluster_errors.reads) as u64,
        substitution: of_kind(0),
        insertion: of_kind(1),
        deletion: of_kind(2),
        run_lengthened: all.lengthenings / bases,
        run_shortened: all.shortenings / bases,
        by_position: all.by_position.iter().zip(&all.cover).map(at).collect(),
    })
}
