//! The reader's findings as a report.

use crate::archive::header::VERSION;
use crate::recover::{Decoded, Findings, Tally};
use crate::report::{
    ArchiveReport, BlockReport, Depth, DuplicationCounts, ErrorRates, InputReport, ReadCounts, Report,
    StrandCounts,
};

/// All but the verdict and the files.
pub(super) fn report(findings: &Findings, is_thorough: bool) -> Report {
    let source = &findings.source;
    let inputs = source.inputs.iter().map(|input| InputReport {
        path: input.path.clone(),
        reads: input.records,
        paired: input.is_paired,
    });
    let mut archives: Vec<_> =
        findings.archives.iter().filter_map(|found| Some(found.header()?.name())).collect();
    archives.sort();
    let mut report = Report {
        reads_total: source.records,
        read_to_end: source.has_ended,
        inputs: inputs.collect(),
        archives,
        reads: ReadCounts { unused: source.records, ..ReadCounts::default() },
        warnings: source.warnings.clone(),
        ..Report::default()
    };
    if let Some(decoded) = &findings.decoded {
        let (exact, repaired, header) =
            (decoded.counts.exact, decoded.counts.repaired, decoded.counts.header);
        let clustered = decoded.searched.records;
        let unused = source.records.saturating_sub(exact + repaired + header + clustered);
        report.reads = ReadCounts { exact, repaired, clustered, header, unused };
        report.duplications = DuplicationCounts {
            inserted: decoded.counts.inserted_blocks,
            removed: decoded.counts.removed_blocks,
        };
        report.archive = Some(archive(decoded));
        report.errors = is_thorough.then(|| error_rates(decoded)).flatten();
        (report.strands, report.blocks, report.depth) = (strands(decoded), blocks(decoded), depth(decoded));
    }
    report
}

fn archive(decoded: &Decoded) -> ArchiveReport {
    let (layout, geometry) = (decoded.header.layout, decoded.header.geometry);
    let [before, after] = decoded.flanks.letters();
    ArchiveReport {
        id: decoded.header.name(),
        version: VERSION,
        length: layout.shape.length,
        k: layout.shape.k,
        t: layout.shape.t,
        guards: layout.guards,
        payload_bytes: layout.payload,
        data_strands: u64::from(geometry.blocks) * u64::from(geometry.data),
        parity_strands: u64::from(geometry.blocks) * u64::from(geometry.parity),
        before,
        after,
    }
}

fn strands(decoded: &Decoded) -> StrandCounts {
    let [exact, repaired, searched] =
        [0, 1, 2].map(|way| decoded.blocks.iter().map(|block| u64::from(block.by_way[way])).sum());
    let wrong = decoded.blocks.iter().map(|block| u64::from(block.wrong)).sum();
    let total = decoded.header.layout.slots;
    let needed = decoded.blocks.len() as u64 * u64::from(decoded.header.geometry.data);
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
    let deepest = decoded.depths.iter().rposition(|&strands| strands > 0).unwrap_or(0);
    let (exact, repaired, clustered) =
        (decoded.counts.exact, decoded.counts.repaired, decoded.searched.records);
    let mean = (exact + repaired + clustered) as f64 / decoded.header.layout.slots as f64;
    Depth { mean, histogram: decoded.depths[..=deepest].to_vec() }
}

/// Exact reads have no errors; repaired and clustered ones each stand on a sample of their kind.
fn error_rates(decoded: &Decoded) -> Option<ErrorRates> {
    let (counts, searched) = (&decoded.counts, &decoded.searched);
    let mut all = Tally::default();
    for (sample, reads) in [(&counts.repairs, counts.repaired), (&searched.errors, searched.records)] {
        all.absorb(sample, reads as f64 / sample.reads.max(1.0));
    }
    let length = decoded.header.layout.shape.length;
    let reads = all.reads + counts.exact as f64;
    all.by_position.resize(length, [0.0; 3]);
    let per_base = |count: f64| count / (reads * length as f64);
    let of_kind = |kind: usize| per_base(all.by_position.iter().map(|counts| counts[kind]).sum());
    (reads > 0.0).then(|| ErrorRates {
        reads: counts.exact + (counts.repairs.reads + searched.errors.reads) as u64,
        substitution: of_kind(0),
        insertion: of_kind(1),
        deletion: of_kind(2),
        run_lengthened: per_base(all.lengthenings),
        run_shortened: per_base(all.shortenings),
        by_position: all.by_position.iter().map(|counts| counts.map(|count| count / reads)).collect(),
    })
}
