//! The benchmark's rows: how each archive is packed, what its reads go through, and what it survives.

use strandpack::{Effort, PackOptions, Profile};

/// What happens between strands and reads. Each has one quantity, the level, that the benchmark varies.
#[derive(Clone, Copy, Debug)]
pub enum Channel {
    /// The level is the error rate.
    Errors { depth: f64 },
    /// One read a strand, with equal shares of the three errors; the level is their rate.
    SingleReads,
    /// One read a strand; the level is its duplications, of 1 to 32 bases each.
    Duplications,
    /// The level is the share of strands lost.
    Loss,
    /// dt4dds; the level is the stored copies a strand.
    Copies { workflow: &'static str, depth: f64 },
    /// dt4dds with error-prone synthesis and 50 copies; the level is the depth.
    WorstDepth,
    /// Replayed errors of a real run; the level is the depth.
    Traces { file: &'static str },
    /// The decay challenge; the level is the breaks per base.
    Breakage,
    /// A challenge channel as it is published; the level is the density.
    Challenge { name: &'static str },
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub name: &'static str,
    pub profile: Profile,
    pub bytes: usize,
    pub length: usize,
    pub guards: Option<usize>,
    /// `None` for the default parity, or where it is the level.
    pub density: Option<f64>,
    pub channel: Channel,
    /// The level that `docs/recovery.md` states.
    pub reached: f64,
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
    [reached, step]: [f64; 2],
    peer: Option<f64>,
) -> Row {
    Row {
        name,
        profile,
        bytes: 19_456,
        length: 150,
        guards: None,
        density: Some(density),
        channel,
        reached,
        step,
        peer,
    }
}

const fn challenge(
    name: &'static str,
    profile: Profile,
    channel: Channel,
    levels: [f64; 2],
    peer: Option<f64>,
) -> Row {
    Row { bytes: 51_632, density: None, ..row(name, profile, 0.0, channel, levels, peer) }
}

const fn single_reads(
    name: &'static str,
    bytes: usize,
    guards: usize,
    density: f64,
    levels: [f64; 2],
    peer: f64,
) -> Row {
    Row {
        bytes,
        guards: Some(guards),
        ..row(name, Profile::Balanced, density, Channel::SingleReads, levels, Some(peer))
    }
}

const FEW_COPIES: Channel = Channel::Copies { workflow: "best", depth: 15.0 };
const DEEP: Channel = Channel::Errors { depth: 30.0 };
const NANOPORE: Channel = Channel::Traces { file: "nanopore" };

pub const ROWS: [Row; 23] = [
    row("A", Profile::Balanced, 1.5, DEEP, [0.26, 0.01], Some(0.102)),
    row("B", Profile::Balanced, 1.0, DEEP, [0.28, 0.01], Some(0.125)),
    row("C", Profile::Robust, 0.5, DEEP, [0.28, 0.01], Some(0.136)),
    row("D", Profile::Dense, 1.5, Channel::Loss, [0.155, 0.005], Some(0.144)),
    row("E", Profile::Dense, 1.0, Channel::Loss, [0.435, 0.005], Some(0.43)),
    row("F", Profile::Dense, 0.5, Channel::Loss, [0.715, 0.005], Some(0.65)),
    row("G", Profile::Robust, 1.0, Channel::Errors { depth: 1.0 }, [0.034, 0.002], None),
    row(
        "H",
        Profile::Dense,
        0.5,
        Channel::Copies { workflow: "best", depth: 30.0 },
        [0.41, -0.02],
        Some(0.49),
    ),
    row(
        "I",
        Profile::Dense,
        1.0,
        Channel::Copies { workflow: "best", depth: 30.0 },
        [0.95, -0.05],
        Some(0.97),
    ),
    row(
        "J",
        Profile::Robust,
        1.0,
        Channel::Copies { workflow: "worst", depth: 30.0 },
        [3.25, -0.25],
        Some(3.9),
    ),
    row("K", Profile::Robust, 0.9, Channel::WorstDepth, [2.5, -0.25], Some(3.0)),
    Row { length: 110, ..row("L", Profile::Balanced, 1.1, NANOPORE, [4.5, -0.25], None) },
    Row { length: 110, ..row("M", Profile::Robust, 0.8, NANOPORE, [2.5, -0.25], None) },
    Row {
        length: 160,
        ..row("N", Profile::Balanced, 1.4, Channel::Traces { file: "illumina" }, [3.5, -0.25], None)
    },
    row("O", Profile::Dense, 0.295, FEW_COPIES, [0.2, -0.005], Some(0.215)),
    row("O2", Profile::Dense, 0.15, FEW_COPIES, [0.1, -0.002], None),
    single_reads("P", 19_456, 90, 0.5, [0.15, 0.005], 0.15),
    single_reads("Q", 5000, 100, 0.37, [0.17, 0.005], 0.13),
    single_reads("R", 4000, 100, 0.23, [0.2, 0.005], 0.15),
    Row { density: None, ..row("S", Profile::Balanced, 0.0, Channel::Duplications, [3.0, 1.0], None) },
    challenge("T", Profile::Balanced, Channel::Breakage, [0.035, 0.001], None),
    challenge("U", Profile::Dense, Channel::Challenge { name: "decay" }, [1.6, 0.025], Some(1.1)),
    Row {
        length: 80,
        ..challenge(
            "V",
            Profile::Dense,
            Channel::Challenge { name: "photolithography" },
            [1.55, 0.025],
            Some(0.6),
        )
    },
];

impl Row {
    pub fn is_external(&self) -> bool {
        !matches!(
            self.channel,
            Channel::Errors { .. } | Channel::SingleReads | Channel::Duplications | Channel::Loss
        )
    }

    pub fn effort(&self) -> Effort {
        if matches!(self.channel, Channel::SingleReads) { Effort::High } else { Effort::Normal }
    }

    pub fn options(&self, level: f64, lifts_limits: bool) -> PackOptions {
        let mut options = PackOptions::default();
        (options.profile, options.length, options.density) = (self.profile, self.length, self.density);
        options.guards = self.guards;
        if matches!(self.channel, Channel::Challenge { .. }) {
            options.density = Some(level);
        }
        if matches!(self.channel, Channel::Traces { file: "illumina" }) {
            options.primers = "truseq".parse().ok();
        }
        if lifts_limits {
            (options.gc, options.max_homopolymer) = ((0.0, 100.0), Some(self.length));
        }
        options
    }
}
