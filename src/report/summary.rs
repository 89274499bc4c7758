//! The report in words, shared by the text and the web page.

use super::figures::{count, counted, percent, signed, size};
use super::section::Section;
use super::{BlockReport, FileReport, InputReport, Report, Status};

/// One kind of read or strand.
pub(super) struct Outcome {
    pub(super) label: &'static str,
    pub(super) count: u64,
    /// Its class in the page's style sheet.
    pub(super) colour: &'static str,
}

fn outcomes(parts: [(&'static str, u64, &'static str); 5]) -> [Outcome; 5] {
    parts.map(|(label, count, colour)| Outcome { label, count, colour })
}

impl Report {
    pub(super) fn verdict(&self) -> &'static str {
        match self.status {
            Status::Restored => "Restored and verified",
            Status::NoArchive => "Not restored: no archive",
            Status::NewerFormat => "Not restored: a newer format",
            Status::SeveralArchives => "Not restored: several archives",
            Status::TooFewStrands => "Not restored: too few strands",
            Status::Damaged => "Not restored: the archive is damaged",
        }
    }

    /// How close it was, or why it failed. The search ends once it has enough, so a margin is a lower bound.
    pub(crate) fn explanation(&self) -> String {
        match (&self.error, self.blocks.iter().map(|block| block.margin).min()) {
            (Some(error), _) => error.clone(),
            (None, Some(margin)) => format!(
                "{} at least {} to spare",
                if self.blocks.len() == 1 { "the archive had" } else { "the tightest block had" },
                counted(margin.max(0).unsigned_abs(), "strand"),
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
        let archive = self.archive.as_ref()?;
        let others: Vec<&str> =
            self.archives.iter().map(String::as_str).filter(|id| *id != archive.id).collect();
        let flanks = [("bases before", &archive.before), ("bases after", &archive.after)];
        let (data, parity) = (count(archive.data_strands), count(archive.parity_strands));
        let section = Section::new("Archive")
            .row("id", format!("{}, format version {}", archive.id, archive.version))
            .row("strands", format!("{data} data, {parity} parity"))
            .row("length", format!("{} nt, {} bytes of payload", archive.length, archive.payload_bytes))
            .row("protection", protection(archive.k, archive.t, archive.guards))
            .rows(
                flanks.into_iter().filter(|flank| !flank.1.is_empty()).map(|(at, bases)| (at, bases.clone())),
            )
            .rows((!others.is_empty()).then(|| ("other archives", others.join(", "))));
        Some(section)
    }

    pub(super) fn reads_title(&self) -> String {
        let stopped = if self.read_to_end { "" } else { " (reading stopped early)" };
        format!("Reads: {}{stopped}", count(self.reads_total))
    }

    pub(super) fn read_outcomes(&self) -> [Outcome; 5] {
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
        format!("Strands: {}, of which {} are needed", count(self.strands.total), count(self.strands.needed))
    }

    pub(super) fn strand_outcomes(&self) -> [Outcome; 5] {
        let strands = self.strands;
        outcomes([
            ("from an exact read", strands.exact, "blue"),
            ("duplications undone", strands.repaired, "green"),
            ("found by search", strands.searched, "amber"),
            ("wrong, by parity", strands.wrong, "red"),
            ("missing", strands.missing, "grey"),
        ])
    }

    pub(super) fn depth_section(&self) -> Section {
        let section = Section::new("Depth").row("mean", format!("{:.1} reads a strand", self.depth.mean));
        let quantiles = [0.05, 0.5, 0.95].map(|share| self.depth_quantile(share));
        match quantiles {
            [Some(low), Some(median), Some(high)] => {
                section.row("median", format!("{median}; nine strands in ten have {low} to {high}"))
            }
            _ => section,
        }
    }

    /// The depth that `share` of all strands do not pass.
    pub(super) fn depth_quantile(&self, share: f64) -> Option<usize> {
        let wanted = share * self.depth.histogram.iter().sum::<u64>() as f64;
        let mut so_far = 0;
        self.depth.histogram.iter().position(|strands| {
            so_far += strands;
            so_far > 0 && so_far as f64 >= wanted
        })
    }

    pub(super) fn errors_section(&self) -> Option<Section> {
        let errors = self.errors.as_ref()?;
        let with_runs =
            |all, runs, verb| format!("{} ({} {verb} a homopolymer)", percent(all), percent(runs));
        let section = Section::new(format!("Errors per base, in {}", counted(errors.reads, "read")))
            .row("substitutions", percent(errors.substitution))
            .row("insertions", with_runs(errors.insertion, errors.run_lengthened, "lengthen"))
            .row("deletions", with_runs(errors.deletion, errors.run_shortened, "shorten"));
        Some(section)
    }

    pub(super) fn duplications_section(&self) -> Section {
        Section::new("Duplications corrected")
            .row("inserted", count(self.duplications.inserted))
            .row("removed", count(self.duplications.removed))
    }

    /// The `most` tightest blocks, numbered from 1.
    pub(super) fn blocks_section(&self, most: usize) -> Section {
        let mut blocks: Vec<(usize, &BlockReport)> = (1..).zip(&self.blocks).collect();
        blocks.sort_by_key(|(_, block)| (block.solved, block.margin));
        let solved = self.blocks.iter().filter(|block| block.solved).count();
        let shown = if blocks.len() > most { format!("; the {most} tightest") } else { String::new() };
        let title =
            format!("Blocks: {} of {} solved{shown}", count(solved as u64), count(blocks.len() as u64));
        let row = |&(number, block): &(usize, &BlockReport)| (format!("block {number}"), block.description());
        Section::new(title).rows(blocks.iter().take(most).map(row))
    }

    pub(super) fn shortfall_section(&self) -> Option<Section> {
        let shortfall = self.shortfall?;
        let reads = match shortfall.reads {
            Some(reads) => format!("roughly {} more", count(reads)),
            None => "more of this sample would add little".to_owned(),
        };
        let strands = format!("at least {} more", count(shortfall.strands));
        Some(Section::new("Still needed").row("strands", strands).row("reads", reads))
    }
}

/// What guards one strand, in words.
pub(crate) fn protection(k: usize, t: Option<usize>, guards: usize) -> String {
    let duplications =
        t.map_or("any number of duplications".to_owned(), |t| counted(t as u64, "duplication"));
    format!("{duplications} of length {k}, {}", counted(guards as u64, "guard"))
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
