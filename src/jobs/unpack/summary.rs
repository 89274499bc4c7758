//! The reader's findings as a report.

use super::failure::Failure;
use super::header_margin::header_report;
use super::outcome::Outcome;
use super::recount::Recount;
use crate::format::{Contents, Entry};
use crate::jobs::report::{
    ArchiveFigures, ArchiveReport, BlockReport, BreakageReport, Depth, DuplicationCounts, FileReport,
    InputReport, ReadCounts, Report, StrandCounts,
};
use crate::lab::mapping::Tally;
use crate::reader::{BlockSummary, Breakage, Decoded, Findings, Way};

/// A strand with more reads is counted with those that have so many.
const DEEPEST: usize = 255;

/// Some of the archives that were worked on, each with its number.
struct Subject<'a> {
    archives: Vec<(usize, &'a Decoded)>,
    recount: Option<&'a Recount>,
}

/// All but the verdict, about the archive that is `chosen`, or if `is_of_all` about every archive.
pub(super) fn report(
    findings: &Findings,
    outcomes: &[Outcome],
    recount: Option<&Recount>,
    chosen: Option<usize>,
    is_of_all: bool,
) -> Report {
    let mut pool: Vec<_> = findings
        .archives
        .iter()
        .zip(outcomes)
        .filter_map(|(known, outcome)| outcome.listing(known))
        .collect();
    pool.sort_by(|a, b| a.id.cmp(&b.id));
    let mut report = Report {
        reads_total: findings.records,
        inputs: findings.inputs.iter().map(InputReport::of).collect(),
        archives: pool.iter().map(|archive| archive.id.clone()).collect(),
        pool,
        reads: ReadCounts { unused: findings.records, ..ReadCounts::default() },
        ..Report::default()
    };
    let worked = findings
        .archives
        .iter()
        .enumerate()
        .filter_map(|(number, known)| Some((number, known.decoded.as_ref()?)));
    let mut all = Subject {
        archives: worked.filter(|&(number, _)| is_of_all || Some(number) == chosen).collect(),
        recount,
    };
    all.archives.sort_by_key(|(_, decoded)| decoded.header.name());
    let describe =
        |&(number, decoded): &(usize, &Decoded)| archive(decoded, findings.archives[number].flanks.clone());
    let Some(main) = all.archives.iter().find(|&&(number, _)| Some(number) == chosen) else { return report };
    let figures = |own: &(usize, &Decoded)| {
        let subject = Subject { archives: vec![*own], recount };
        let files = outcomes[own.0].contents.iter().flat_map(Contents::entries).map(file).collect();
        let errors = subject.tally().and_then(|tally| tally.error_rates());
        ArchiveFigures {
            archive: describe(own),
            files,
            strands: subject.strands(),
            depth: subject.depth(),
            errors,
            blocks: subject.blocks(),
            header: header_report(
                &findings.archives[own.0],
                own.0,
                own.1.header.layout.shape.length,
                recount,
            ),
        }
    };
    let each: Vec<ArchiveFigures> = all.archives.iter().map(figures).collect();

    let (header, tally) = (findings.header_reads, all.tally());
    let [exact, repaired, clustered] = [
        all.sum(|own| own.counts.exact),
        all.sum(|own| own.counts.repaired),
        all.sum(|own| own.counts.clustered),
    ];
    let unused = findings.records.saturating_sub(exact + repaired + header + clustered);
    report.reads = ReadCounts { exact, repaired, clustered, header, unused };
    report.reads_assigned = tally.as_ref().map(|tally| tally.records);
    report.duplications = DuplicationCounts {
        inserted: all.sum(|own| own.counts.inserted_blocks),
        removed: all.sum(|own| own.counts.removed_blocks),
    };
    report.archive = Some(describe(main));
    report.files = each.iter().flat_map(|figures| figures.files.clone()).collect();
    report.errors = tally.as_ref().and_then(Tally::error_rates);
    let strands_assembled = all.strands_by(Way::Assembled);
    let fragments = tally.as_ref().map_or(&main.1.breakage, |tally| &tally.breakage);
    report.breakage = (all.sum(|own| own.breakage.fragments()) > 0)
        .then(|| breakage(fragments, strands_assembled))
        .flatten();
    (report.strands, report.blocks, report.depth) = (all.strands(), all.blocks(), all.depth());
    report.header = each.iter().map(|figures| figures.header).min_by_key(|header| header.margin);
    report.margin = each.iter().map(ArchiveFigures::margin).min();
    report.per_archive = if is_of_all { each } else { Vec::new() };
    report
}

pub(super) fn add_verdict(report: &mut Report, failure: Option<&Failure>) {
    report.status = Failure::status(failure);
    report.cause = failure.map(Failure::cause);
    report.error = failure.map(|failure| failure.to_error().to_string());
    report.shortfall =
        if let Some(Failure::TooFewStrands { shortfall, .. }) = failure { Some(*shortfall) } else { None };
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

fn breakage(breakage: &Breakage, strands_assembled: u64) -> Option<BreakageReport> {
    let longest = breakage.lengths.iter().rposition(|&fragments| fragments > 0)?;
    Some(BreakageReport {
        strands_assembled,
        fragments: breakage.fragments(),
        mean_length: breakage.cover().sum::<u64>() as f64 / breakage.fragments() as f64,
        lengths: breakage.lengths[..=longest].to_vec(),
        breaks_per_base: breakage.breaks_per_base(),
        cover: breakage.relative_cover(),
    })
}

impl Subject<'_> {
    fn sum(&self, of: impl Fn(&Decoded) -> u64) -> u64 {
        self.archives.iter().map(|(_, decoded)| of(decoded)).sum()
    }

    fn sum_of_blocks(&self, of: impl Fn(&BlockSummary) -> u32) -> u64 {
        self.sum(|decoded| decoded.blocks.iter().map(|block| u64::from(of(block))).sum())
    }

    fn strands_by(&self, way: Way) -> u64 {
        self.sum_of_blocks(|block| block.by_way[way as usize])
    }

    fn tally(&self) -> Option<Tally> {
        let (recount, mut all) = (self.recount?, Tally::default());
        self.archives
            .iter()
            .filter_map(|&(number, _)| recount.of(number))
            .for_each(|(_, tally)| all.absorb(tally));
        Some(all)
    }

    /// For each data or parity strand: whether the reader gave anything for it, and its reads if they are known.
    fn recounted(&self) -> Option<impl Iterator<Item = (bool, Option<u32>)>> {
        let recount = self.recount?;
        let slots = self
            .archives
            .iter()
            .filter_map(|&(number, _)| recount.of(number))
            .flat_map(|(archive, _)| archive.slots.iter());
        Some(slots.map(|slot| (slot.notes.way().is_some() || slot.notes.is_wrong(), recount.reads_of(slot))))
    }

    fn strands(&self) -> StrandCounts {
        let [exact, repaired, searched, assembled] = Way::ALL.map(|way| self.strands_by(way));
        let (wrong, total) =
            (self.sum_of_blocks(|block| block.wrong), self.sum(|own| own.header.layout.slots));
        let undecoded = self.recounted().and_then(|strands| {
            strands.filter(|(is_decoded, _)| !is_decoded).map(|(_, reads)| Some(u64::from(reads? > 0))).sum()
        });
        StrandCounts {
            exact,
            repaired,
            searched: searched + assembled,
            wrong,
            missing: total - exact - repaired - searched - assembled - wrong,
            undecoded,
            total,
            needed: self.sum(|own| own.header.geometry.data_strands()),
        }
    }

    fn blocks(&self) -> Vec<BlockReport> {
        let blocks = self
            .archives
            .iter()
            .flat_map(|(_, own)| own.blocks.iter().map(|block| (block, own.header.geometry.data)));
        let report = |(block, needed): (&BlockSummary, u32)| BlockReport {
            found: block.found().into(),
            needed: needed.into(),
            margin: i64::from(block.found()) - i64::from(needed),
            wrong: block.wrong.into(),
            solved: block.is_solved,
        };
        blocks.map(report).collect()
    }

    fn depth(&self) -> Depth {
        let (mut histogram, mut unknown, slots) =
            (vec![0; DEEPEST + 1], 0, self.sum(|own| own.header.layout.slots));
        let mut reads = self.sum(|own| own.counts.exact + own.counts.repaired + own.counts.clustered);
        if let Some(strands) = self.recounted() {
            reads = 0;
            for (_, own) in strands {
                *own.map_or(&mut unknown, |own| &mut histogram[DEEPEST.min(own as usize)]) += 1;
                reads += u64::from(own.unwrap_or(0));
            }
        } else {
            for block in self.archives.iter().flat_map(|(_, own)| &own.blocks) {
                histogram
                    .iter_mut()
                    .zip(&block.depths)
                    .for_each(|(all, &strands)| *all += u64::from(strands));
            }
        }
        histogram.truncate(histogram.iter().rposition(|&strands| strands > 0).unwrap_or(0) + 1);
        Depth { mean: reads as f64 / slots as f64, histogram, unknown }
    }
}
