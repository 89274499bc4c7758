//! The report in words, shared by the text and the web page.

use super::figures::{count, counted, percent, quantile, signed, size};
use super::section::Section;
use super::{
    ArchiveFigures, BlockReport, Cause, ErrorRates, FileReport, HeaderReport, InputReport, PoolArchive,
    Report, Status,
};

pub(crate) const ORDER_CAVEAT: &str =
    "this was the order, or a list with each strand once like it, and tells nothing of the DNA";

/// One kind of read or strand.
pub(crate) struct Category {
    pub(crate) label: &'static str,
    pub(crate) count: u64,
    /// Its class in the page's style sheet.
    pub(crate) colour: &'static str,
}

fn outcomes<const N: usize>(parts: [(&'static str, u64, &'static str); N]) -> [Category; N] {
    parts.map(|(label, count, colour)| Category { label, count, colour })
}

impl Report {
    /// Whether all that was worked on is back. Several archives are no fault of the tube.
    pub(super) fn is_sound(&self) -> bool {
        self.status == Status::Restored
            || self.status == Status::SeveralArchives
                && self.pool.iter().all(|archive| archive.cause.is_none())
    }

    pub(super) fn verdict(&self) -> &'static str {
        match self.status {
            Status::Restored if self.is_order => "The order holds the data",
            Status::Restored => "Restored and verified",
            Status::NoArchive => "Not restored: no archive",
            Status::NewerFormat => "Not restored: a newer format",
            Status::SeveralArchives if self.is_sound() => "Several archives, all restorable",
            Status::SeveralArchives => "Several archives, not all restorable",
            Status::TooFewStrands => "Not restored: too few strands",
            Status::Damaged => "Not restored: the archive is damaged",
        }
    }

    /// How close it was, or why it failed. The search ends once it has enough, so a margin is a lower bound.
    pub(crate) fn explanation(&self) -> String {
        match (&self.error, self.blocks.iter().map(|block| block.margin).min().zip(self.header)) {
            // The archives that an error lists have a section of their own.
            (Some(error), _) => error.lines().next().unwrap_or_default().trim_end_matches(':').to_owned(),
            (None, _) if self.is_order => ORDER_CAVEAT.to_owned(),
            (None, Some((margin, header))) => format!(
                "{} had at least {} and {} to spare{}",
                if self.per_archive.len() > 1 { "each archive" } else { "the archive" },
                counted(header.margin, "header strand"),
                counted(margin.max(0).unsigned_abs(), "data or parity strand"),
                if self.blocks.len() > self.per_archive.len().max(1) {
                    ", the latter in each block"
                } else {
                    ""
                },
            ),
            (None, None) => String::new(),
        }
    }

    /// As in `3 files, 19.5 kB`.
    pub(crate) fn contents(&self) -> String {
        let files = || self.files.iter().filter(|file| !file.folder);
        let bytes = files().fold(0u64, |sum, file| sum.saturating_add(file.bytes));
        format!("{}, {}", counted(files().count() as u64, "file"), size(bytes))
    }

    pub(super) fn archive_section(&self) -> Option<Section> {
        let archive = self.archive.as_ref().filter(|_| self.per_archive.len() <= 1)?;
        let flanks = [("bases before", &archive.before), ("bases after", &archive.after)];
        let (data, parity) = (count(archive.data_strands), count(archive.parity_strands));
        let section = Section::new("Archive")
            .row("id", format!("{}, format version {}", archive.id, archive.version))
            .row("strands", format!("{data} data and {parity} parity, besides the header strands"))
            .row("length", format!("{} nt, {} bytes of payload", archive.length, archive.payload_bytes))
            .row("protection", protection(archive.k, archive.t, archive.guards))
            .rows(
                flanks.into_iter().filter(|flank| !flank.1.is_empty()).map(|(at, bases)| (at, bases.clone())),
            );
        Some(section)
    }

    /// Where the reads hold archives besides the one that the report describes.
    pub(super) fn pool_section(&self) -> Option<Section> {
        let rows = self.pool.iter().map(|archive| (archive.id.clone(), archive.description()));
        let section =
            Section::new(format!("Archives in these reads: {}", count(self.pool.len() as u64))).rows(rows);
        (self.pool.len() > usize::from(self.archive.is_some())).then_some(section)
    }

    /// Where the report sums several archives.
    pub(super) fn per_archive_section(&self) -> Option<Section> {
        let row =
            |figures @ ArchiveFigures { archive, strands, depth, errors, header, .. }: &ArchiveFigures| {
                let margin = format!(
                    "{} (header +{}, tightest block {})",
                    signed(figures.margin()),
                    count(header.margin),
                    signed(figures.block_margin())
                );
                let errors = errors
                    .as_ref()
                    .map(|errors| format!(", {} errors", percent(errors.all())))
                    .unwrap_or_default();
                let (all, missing) =
                    (counted(strands.total, "data and parity strand"), count(strands.missing));
                (
                    archive.id.clone(),
                    format!(
                        "{all} of {} nt, {missing} not decoded; depth {:.1}{errors}; margin {margin}",
                        archive.length, depth.mean
                    ),
                )
            };
        (self.per_archive.len() > 1).then(|| {
            Section::new("Each archive; the other figures are their sums")
                .rows(self.per_archive.iter().map(row))
        })
    }

    pub(super) fn breakage_section(&self) -> Option<Section> {
        let breakage = self.breakage.as_ref()?;
        let (low, high) = breakage
            .cover
            .iter()
            .fold((f64::MAX, 0.0f64), |(low, high), &cover| (low.min(cover), high.max(cover)));
        let section = Section::new(format!("Breakage, in {}", counted(breakage.fragments, "fragment")))
            .row("strands assembled", count(breakage.strands_assembled))
            .row("fragment length", format!("{:.0} bases on average", breakage.mean_length))
            .row("breaks per base", format!("{:.4}", breakage.breaks_per_base))
            .row("cover along the strand", format!("{low:.2} to {high:.2} times its mean"));
        Some(section)
    }

    pub(super) fn reads_title(&self) -> String {
        let stopped = if self.read_to_end { "" } else { " (reading stopped early)" };
        format!("{}: {}{stopped}", if self.is_order { "Rows" } else { "Reads" }, count(self.reads_total))
    }

    /// As in `1,200 reads`.
    #[cfg(feature = "cli")]
    pub(crate) fn records(&self) -> String {
        counted(self.reads_total, if self.is_order { "row" } else { "read" })
    }

    pub(super) fn read_outcomes(&self) -> [Category; 5] {
        let reads = self.reads;
        outcomes([
            ("exact", reads.exact, "blue"),
            ("duplications undone", reads.repaired, "green"),
            ("used in a cluster", reads.clustered, "amber"),
            ("header", reads.header, "violet"),
            ("unused", reads.unused, "grey"),
        ])
    }

    pub(super) fn strands_title(&self) -> String {
        format!(
            "Strands: {} besides the header's; {} are needed",
            count(self.strands.total),
            count(self.strands.needed)
        )
    }

    pub(super) fn strand_outcomes(&self) -> Vec<Category> {
        let (strands, undecoded) = (self.strands, self.strands.undecoded.unwrap_or(0));
        let all = outcomes([
            ("from an exact read", strands.exact, "blue"),
            ("duplications undone", strands.repaired, "green"),
            ("found by search", strands.searched, "amber"),
            ("wrong, by parity", strands.wrong, "red"),
            ("read, but undecoded", undecoded, "violet"),
            (
                if strands.undecoded.is_some() { "missing" } else { "missing or undecoded" },
                strands.missing - undecoded,
                "grey",
            ),
        ]);
        all.into_iter().filter(|outcome| outcome.colour != "violet" || strands.undecoded.is_some()).collect()
    }

    pub(super) fn depths(&self) -> Vec<(u32, u64)> {
        (0..).zip(self.depth.histogram.iter().copied()).collect()
    }

    pub(super) fn depth_section(&self) -> Section {
        let [low, median, high] = [0.05, 0.5, 0.95].map(|share| quantile(&self.depths(), share));
        let (unknown, spread) =
            (self.depth.unknown, format!("{median}; nine strands in ten have {low} to {high}"));
        Section::new("Depth")
            .row(
                "mean",
                format!(
                    "{}{:.1} reads a strand",
                    if unknown > 0 { "at least " } else { "" },
                    self.depth.mean
                ),
            )
            .rows((unknown < self.strands.total).then_some(("median", spread)))
            .rows(
                (unknown > 0).then(|| {
                    ("left out", format!("{} whose reads are not known", counted(unknown, "strand")))
                }),
            )
    }

    pub(super) fn duplications_section(&self) -> Section {
        Section::new("Duplications corrected")
            .row("inserted", count(self.duplications.inserted))
            .row("removed", count(self.duplications.removed))
    }

    /// The header, and the `most` tightest blocks, numbered from 1.
    pub(super) fn blocks_section(&self, most: usize) -> Section {
        let mut blocks: Vec<(usize, &BlockReport)> = (1..).zip(&self.blocks).collect();
        blocks.sort_by_key(|(_, block)| (block.solved, block.margin));
        let solved = self.blocks.iter().filter(|block| block.solved).count();
        let shown = if blocks.len() > most { format!("; the {most} tightest") } else { String::new() };
        let title =
            format!("Blocks: {} of {} solved{shown}", count(solved as u64), count(blocks.len() as u64));
        let row = |&(number, block): &(usize, &BlockReport)| (format!("block {number}"), block.description());
        let header = self.header.map(|HeaderReport { found, needed, margin }| {
            ("header", format!("margin +{}: {} found, {} needed", count(margin), count(found), count(needed)))
        });
        Section::new(title).rows(header).rows(blocks.iter().take(most).map(row))
    }

    pub(super) fn shortfall_section(&self) -> Option<Section> {
        let shortfall = self.shortfall?;
        let reads = shortfall.reads.map(|reads| ("reads", format!("roughly {} more", count(reads))));
        let cause = self.cause.map(|cause| ("cause", cause.to_string()));
        let strands = format!("at least {} more", count(shortfall.strands));
        Some(Section::new("Still needed").rows(cause).row("strands", strands).rows(reads))
    }
}

impl ArchiveFigures {
    /// The least of the header's margin and the blocks'.
    pub(crate) fn margin(&self) -> i64 {
        self.block_margin().min(self.header.margin as i64)
    }

    fn block_margin(&self) -> i64 {
        self.blocks.iter().map(|block| block.margin).min().unwrap_or(0)
    }
}

impl ErrorRates {
    /// Errors of any kind, per base.
    pub(crate) fn all(&self) -> f64 {
        self.substitution + self.insertion + self.deletion
    }

    pub(crate) fn section(&self) -> Section {
        let with_runs =
            |all, runs, verb| format!("{} ({} {verb} a homopolymer)", percent(all), percent(runs));
        Section::new(format!("Errors per base, in {}", counted(self.reads, "read")))
            .row("substitutions", percent(self.substitution))
            .row("insertions", with_runs(self.insertion, self.run_lengthened, "lengthen"))
            .row("deletions", with_runs(self.deletion, self.run_shortened, "shorten"))
    }
}

/// What guards one strand, in words.
pub(crate) fn protection(k: usize, t: Option<usize>, guards: usize) -> String {
    let duplications =
        t.map_or("any number of duplications".to_owned(), |t| counted(t as u64, "duplication"));
    format!("{duplications} of length {k}, {}", counted(guards as u64, "guard"))
}

impl std::fmt::Display for Cause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::TooFewReads => "too few reads",
            Self::MissingStrands => "missing strands",
            Self::ShortReads => "short reads",
            Self::BrokenStrands => "broken strands",
            Self::TooNoisy => "too noisy",
            Self::Unknown => "cause unknown",
            Self::NoArchive => "no archive",
            Self::NewerFormat => "a newer format",
            Self::SeveralArchives => "several archives",
            Self::Damaged => "damaged",
        })
    }
}

impl PoolArchive {
    /// Not yet escaped.
    pub(crate) fn line(&self) -> String {
        format!("{}  {}", self.id, self.description())
    }

    fn description(&self) -> String {
        let state = match (self.status, self.cause) {
            (None, _) => "not asked for".to_owned(),
            (_, None) => "restorable".to_owned(),
            (_, Some(cause)) => format!("not restorable: {cause}"),
        };
        let mut parts = vec![
            self.names.join(", "),
            self.bytes.map_or(format!("{} stored", size(self.stored_bytes)), size),
            state,
        ];
        if !(self.before.is_empty() && self.after.is_empty()) {
            parts.push(format!("flanks {}...{}", self.before, self.after));
        }
        parts.retain(|part| !part.is_empty());
        parts.join("; ")
    }
}

impl BlockReport {
    fn description(&self) -> String {
        let mut text = format!(
            "margin {}: {} found, {} needed",
            signed(self.margin),
            count(self.found),
            count(self.needed)
        );
        if self.wrong > 0 {
            text += &format!(", {} wrong", count(self.wrong));
        }
        if !self.solved {
            text += ", not solved";
        }
        text
    }
}

impl FileReport {
    /// Not yet escaped.
    pub(crate) fn name(&self) -> String {
        match (self.path.as_str(), self.folder) {
            ("", _) => "(standard input)".to_owned(),
            (path, true) => format!("{path}/"),
            (path, false) => path.to_owned(),
        }
    }

    pub(super) fn description(&self) -> String {
        let kind = if self.folder { "folder".to_owned() } else { size(self.bytes) };
        format!(
            "{kind}{}{}",
            if self.executable { ", exec" } else { "" },
            if self.whole { "" } else { ", LOST" }
        )
    }
}

impl InputReport {
    pub(super) fn description(&self) -> String {
        format!("{}{}", counted(self.reads, "read"), if self.paired { ", paired" } else { "" })
    }
}
