//! The options that shape an archive, shared by `pack` and `plan`.

use clap::Args;

use super::pool_args::PoolArgs;
use super::values::{gc_range, one_of, parsed};
use crate::{Duplications, Format, PackOptions, Profile, Resources};

#[derive(Args)]
#[command(next_help_heading = "Strands")]
pub(super) struct StrandArgs {
    /// Bases a strand, primers aside: 80 to 2000
    #[arg(long, value_name = "N", default_value_t = PackOptions::default().length)]
    length: usize,
    /// Instead of --length: the best one at which no oligo, primers included, is longer than N
    #[arg(long, value_name = "N", conflicts_with = "length")]
    longest_oligo: Option<usize>,
    /// Protection within each strand: dense for deep, accurate reads; robust for shallow reads and
    /// error-prone synthesis
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of::<Profile>())]
    profile: Profile,
    /// Tandem duplications, in which K bases are written twice, that one read is guaranteed to survive; overrides the profile
    #[arg(short, value_name = "T|all", value_parser = parsed::<Duplications>)]
    t: Option<Duplications>,
    /// The length of a duplication: 1 to 32
    #[arg(short, default_value_t = PackOptions::default().k)]
    k: usize,
    /// The fewest guards a strand: bases that check those before them, against all other errors; overrides the profile
    #[arg(long, value_name = "G")]
    guards: Option<usize>,
    #[command(flatten)]
    limits: LimitArgs,

    /// Spare strands for each data strand; each can stand in for any that is lost, and small archives get more
    #[arg(long, value_name = "F", default_value_t = PackOptions::default().parity, help_heading = "Archive")]
    parity: f64,
    /// Instead of --parity: as much parity as leaves D bits of data in each base
    #[arg(long, value_name = "D", conflicts_with = "parity", help_heading = "Archive")]
    density: Option<f64>,
    /// Instead of --parity: as much parity as fits on a chip of N oligos
    #[arg(long, value_name = "N", conflicts_with_all = ["parity", "density"], help_heading = "Archive")]
    oligos: Option<u64>,
    /// The zstd level, 1 to 22 [default: by the input's size]
    #[arg(long, value_name = "N", conflicts_with = "no_compress", help_heading = "Archive")]
    level: Option<i32>,
    /// Store the bytes as they are
    #[arg(long, help_heading = "Archive")]
    no_compress: bool,
    #[command(flatten)]
    sheet: SheetArgs,

    #[command(flatten)]
    pub(super) pool: PoolArgs,
}

/// The limits that every strand must meet.
#[derive(Args)]
pub(super) struct LimitArgs {
    /// The longest run of one base; a large number lifts the limit [default: 3]
    #[arg(long, value_name = "H")]
    pub(super) max_homopolymer: Option<usize>,
    /// GC content in percent; 0-100 lifts the limit [default: 40-60]
    #[arg(long, value_name = "LO-HI", value_parser = gc_range)]
    pub(super) gc: Option<(f64, f64)>,
    /// Motifs to keep out of every strand, in either orientation
    #[arg(long, value_name = "MOTIF,...", value_delimiter = ',')]
    pub(super) avoid: Vec<String>,
}

/// How an order is laid out.
#[derive(Args)]
#[command(next_help_heading = "Order")]
pub(super) struct SheetArgs {
    /// How the strands are written [default: by the output's extension, else fasta]
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = one_of::<Format>())]
    pub(super) format: Option<Format>,
    /// Cut the order into equal pools of at most N oligos: named in an idt sheet, or else in numbered files [default: 20000 for idt]
    #[arg(long, value_name = "N")]
    pub(super) pool_size: Option<u64>,
}

impl StrandArgs {
    /// The options that were given and that `plan --for` does not choose, as `pack` takes them.
    pub(super) fn kept_arguments(&self) -> Vec<String> {
        let text = |value: Option<usize>| value.map(|value| value.to_string());
        let values = [
            (
                "-t",
                self.t.map(|t| if let Duplications::UpTo(t) = t { t.to_string() } else { "all".to_owned() }),
            ),
            ("-k", text(Some(self.k).filter(|&k| k != PackOptions::default().k))),
            ("--max-homopolymer", text(self.limits.max_homopolymer)),
            ("--gc", self.limits.gc.map(|(low, high)| format!("{low}-{high}"))),
            ("--avoid", Some(self.limits.avoid.join(",")).filter(|motifs| !motifs.is_empty())),
            ("--level", self.level.map(|level| level.to_string())),
            ("--format", self.sheet.format.map(|format| format.to_string())),
            ("--pool-size", self.sheet.pool_size.map(|size| size.to_string())),
        ];
        let given = values
            .into_iter()
            .chain(self.pool.values())
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
        let switches = [("--no-compress", self.no_compress), ("--split", self.pool.split)];
        given
            .flatten()
            .chain(switches.iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_string()))
            .collect()
    }

    pub(super) fn options(self, default_format: Format, resources: Resources) -> PackOptions {
        PackOptions {
            length: self.length,
            profile: self.profile,
            t: self.t,
            guards: self.guards,
            k: self.k,
            parity: self.parity,
            density: self.density,
            oligos: self.oligos,
            longest_oligo: self.longest_oligo,
            pool_size: self.sheet.pool_size,
            primers: self.pool.shared_primers(),
            max_homopolymer: self.limits.max_homopolymer,
            gc: self.limits.gc.unwrap_or(PackOptions::default().gc),
            avoid: self.limits.avoid,
            compress: !self.no_compress,
            level: self.level,
            format: self.sheet.format.unwrap_or(default_format),
            resources,
            ..PackOptions::default()
        }
    }
}
