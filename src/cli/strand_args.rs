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
    /// Protection within each strand: dense for deep, accurate reads; robust for shallow reads and
    /// error-prone synthesis
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of::<Profile>(&["dense", "balanced", "robust"]))]
    profile: Profile,
    /// Duplications that one read is guaranteed to survive; overrides the profile
    #[arg(short, value_name = "T|all", value_parser = parsed::<Duplications>)]
    t: Option<Duplications>,
    /// The length of a duplication: 1 to 32
    #[arg(short, default_value_t = PackOptions::default().k)]
    k: usize,
    /// The fewest guard symbols a strand, against all other errors; overrides the profile
    #[arg(long, value_name = "G")]
    guards: Option<usize>,
    /// The longest run of one base; a large number lifts the limit [default: 3]
    #[arg(long, value_name = "H")]
    max_homopolymer: Option<usize>,
    /// GC content in percent; 0-100 lifts the limit [default: 40-60]
    #[arg(long, value_name = "LO-HI", value_parser = gc_range)]
    gc: Option<(f64, f64)>,
    /// Motifs to keep out of every strand, in either orientation
    #[arg(long, value_name = "MOTIF,...", value_delimiter = ',')]
    avoid: Vec<String>,

    /// Parity strands per data strand; small archives get more
    #[arg(long, value_name = "F", default_value_t = PackOptions::default().parity, help_heading = "Archive")]
    parity: f64,
    /// Instead of --parity: as much parity as keeps D bits per base
    #[arg(long, value_name = "D", conflicts_with = "parity", help_heading = "Archive")]
    density: Option<f64>,
    /// The zstd level, 1 to 22 [default: by the input's size]
    #[arg(long, value_name = "N", conflicts_with = "no_compress", help_heading = "Archive")]
    level: Option<i32>,
    /// Store the bytes as they are
    #[arg(long, help_heading = "Archive")]
    no_compress: bool,
    /// How the strands are written [default: by the output's extension, else fasta]
    #[arg(long, ignore_case = true, help_heading = "Archive")]
    #[arg(value_parser = one_of::<Format>(&["fasta", "txt", "csv", "idt", "agilent"]))]
    format: Option<Format>,

    #[command(flatten)]
    pub(super) pool: PoolArgs,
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
            ("--max-homopolymer", text(self.max_homopolymer)),
            ("--gc", self.gc.map(|(low, high)| format!("{low}-{high}"))),
            ("--avoid", Some(self.avoid.join(",")).filter(|motifs| !motifs.is_empty())),
            ("--level", self.level.map(|level| level.to_string())),
            ("--format", self.format.map(|format| format.to_string())),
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
            primers: self.pool.shared_primers(),
            max_homopolymer: self.max_homopolymer,
            gc: self.gc.unwrap_or(PackOptions::default().gc),
            avoid: self.avoid,
            compress: !self.no_compress,
            level: self.level,
            format: self.format.unwrap_or(default_format),
            resources,
            ..PackOptions::default()
        }
    }
}
