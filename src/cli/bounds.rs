//! `strandpack bounds`.

use clap::Args;

use crate::Result;
use crate::code::Bounds;
use crate::jobs::output;
use crate::jobs::report::json::to_json;

#[derive(Args)]
pub(super) struct BoundsArgs {
    /// The size of the alphabet: 2 to 256
    #[arg(short, default_value_t = 4)]
    q: usize,
    /// The length of a codeword
    #[arg(short)]
    n: usize,
    /// The number of duplications to correct
    #[arg(short)]
    t: usize,
    /// The length of a duplication
    #[arg(short, default_value_t = 1)]
    k: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl BoundsArgs {
    pub(super) fn run(self) -> Result<()> {
        let bounds = Bounds::new(self.q, self.n, self.t, self.k)?;
        output::print(if self.json {
            to_json(&bounds)
        } else {
            format!("{}\n", bounds.to_string().trim_end())
        })
    }
}
