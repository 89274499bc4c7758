//! The benchmark's rows: how each archive is packed, what its reads go through, and what must be survived.

use strandpack::{PackOptions, Profile};

/// What happens between strands and reads. Each has one quantity, the level, that the benchmark varies.
#[derive(Clone, Copy, Debug)]
pub enum Channel {
    /// The level is the error rate.
    Errors { depth: f64 },
    /// The level is the share of strands lost.
    Loss,
    /// dt4dds; the level is the stored copies a strand.
    Copies { workflow: &'static str },
    /// dt4dds with error-prone synthesis and 50 copies; the level is the depth.
    WorstDepth,
    /// Replayed errors of a real run; the level is the depth.
    Traces { file: &'static str },
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub name: &'static str,
    pub profile: Profile,
    pub length: usize,
    pub density: f64,
    pub channel: Channel,
    /// The level that must be survived.
    pub floor: f64,
    /// What makes the level one step harder.
    pub step: f64,
    /// The best published level.
    pub peer: Option<f64>,
}

const fn row(
    name: &'static str,
    profile: Profile,
    density: f64,
    channel: Channel,
    [floor, step]: [f64; 2],
    peer: Option<f64>,
) -> Row {
    Row { name, profile, length: 150, density, channel, floor, step, peer }
}

const DEEP: Channel = Channel::Errors { depth: 30.0 };
const NANOPORE: Channel = Channel::Traces { file: "nanopore" };

pub const ROWS: [Row; 14] = [
    row("A", Profile::Balanced, 1.5, DEEP, [0.16, 0.01], Some(0.102)),
    row("B", Profile::Balanced, 1.0, DEEP, [0.20, 0.01], Some(0.125)),
    row("C", Profile::Robust, 0.5, DEEP, [0.25, 0.01], Some(0.136)),
    row("D", Profile::Dense, 1.5, Channel::Loss, [0.09, 0.005], Some(0.14)),
    row("E", Profile::Dense, 1.0, Channel::Loss, [0.39, 0.005], Some(0.43)),
    row("F", Profile::Dense, 0.5, Channel::Loss, [0.68, 0.005], Some(0.65)),
    row("G", Profile::Robust, 1.0, Channel::Errors { depth: 1.0 }, [0.02, 0.002], None),
    row("H", Profile::Dense, 0.5, Channel::Copies { workflow: "best" }, [0.45, -0.02], Some(0.49)),
    row("I", Profile::Dense, 1.0, Channel::Copies { workflow: "best" }, [1.1, -0.05], Some(0.97)),
    row("J", Profile::Robust, 1.0, Channel::Copies { workflow: "worst" }, [3.5, -0.25], Some(3.9)),
    row("K", Profile::Robust, 0.9, Channel::WorstDepth, [3.0, -0.25], Some(3.0)),
    Row { length: 110, ..row("L", Profile::Balanced, 1.1, NANOPORE, [5.0, -0.25], None) },
    Row { length: 110, ..row("M", Profile::Robust, 0.8, NANOPORE, [3.0, -0.25], None) },
    Row {
        length: 160,
        ..row("N", Profile::Balanced, 1.4, Channel::Traces { file: "illumina" }, [4.0, -0.25], None)
    },
];

impl Row {
    pub fn is_external(&self) -> bool {
        !matches!(self.channel, Channel::Errors { .. } | Channel::Loss)
    }

    pub fn options(&self, lifts_limits: bool) -> PackOptions {
        let mut options = PackOptions::default();
        (options.profile, options.length, options.density) = (self.profile, self.length, Some(self.density));
        if matches!(self.channel, Channel::Traces { file: "illumina" }) {
            options.primers = "truseq".parse().ok();
        }
        if lifts_limits {
            (options.gc, options.max_homopolymer) = ((0.0, 100.0), Some(self.length));
        }
        options
    }
}
