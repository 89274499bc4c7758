//! The options for primers and for several archives in one order, shared by `pack` and `plan`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::console::Console;
use super::values::parsed;
use crate::{Error, PoolOptions, PrimerChoice, Primers, Result};

#[derive(Args)]
#[command(next_help_heading = "Pool")]
pub(super) struct PoolArgs {
    /// Make each input an archive of its own, all in one order
    #[arg(long)]
    pub(super) split: bool,
    /// PCR primers around each strand, REV as it is ordered. With auto, or a FILE of pairs, each archive gets
    /// its own [default: none]
    #[arg(long, value_name = "truseq|FWD,REV|auto|FILE")]
    #[arg(value_parser = OsStringValueParser::new().try_map(PrimerArg::parse))]
    primers: Option<PrimerArg>,
    /// Another number gives --primers auto other pairs [default: 0]
    #[arg(long, value_name = "N")]
    primer_seed: Option<u64>,
    /// An earlier order or its primer sheet, whose primers to keep clear of; may be repeated
    #[arg(long, value_name = "SHEET")]
    beside: Vec<PathBuf>,
}

#[derive(Clone)]
pub(super) enum PrimerArg {
    Pair(Primers),
    Auto,
    File(PathBuf),
}

impl PrimerArg {
    pub(super) fn parse(value: OsString) -> Result<Self, String> {
        let (text, path) = (value.to_string_lossy(), PathBuf::from(&value));
        match parsed::<Primers>(&text) {
            Ok(pair) => Ok(Self::Pair(pair)),
            Err(_) if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            Err(_) if !matches!(path.try_exists(), Ok(false)) => Ok(Self::File(path)),
            Err(reason) if text.contains(',') => Err(reason),
            Err(_) => {
                Err("no file has this name; give truseq, FWD,REV, auto or a file of primer pairs".to_owned())
            }
        }
    }
}

impl PoolArgs {
    pub(super) fn options(&self, inputs: &[PathBuf], console: Console) -> Result<PoolOptions> {
        let primers = match (&self.primers, self.primer_seed) {
            (Some(PrimerArg::Auto), seed) => PrimerChoice::Auto { seed: seed.unwrap_or(0) },
            (_, Some(_)) => {
                return Err(Error::parameter("--primer-seed", "it needs --primers auto; add that"));
            }
            (Some(PrimerArg::File(path)), _) => PrimerChoice::File(path.clone()),
            (Some(PrimerArg::Pair(_)) | None, _) => PrimerChoice::Shared,
        };
        if self.split && matches!(inputs, [only] if only.is_dir()) {
            console.note(
                "A folder is one input and one archive; for an archive of each file in it, give FOLDER/*.",
            );
        }
        Ok(PoolOptions { split: self.split, primers, beside: self.beside.clone() })
    }

    /// Each option that takes a value, and that value if it was given.
    pub(super) fn values(&self) -> impl Iterator<Item = (&'static str, Option<String>)> {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let primers = self.primers.as_ref().map(|primers| match primers {
            PrimerArg::Pair(pair) if "truseq".parse().is_ok_and(|truseq: Primers| truseq == *pair) => {
                "truseq".to_owned()
            }
            PrimerArg::Pair(pair) => format!("{},{}", pair.forward(), pair.reverse()),
            PrimerArg::Auto => "auto".to_owned(),
            PrimerArg::File(path) => text(path),
        });
        let beside = self.beside.iter().map(move |path| ("--beside", Some(text(path))));
        [("--primers", primers), ("--primer-seed", self.primer_seed.map(|seed| seed.to_string()))]
            .into_iter()
            .chain(beside)
    }

    pub(super) fn shared_primers(&self) -> Option<Primers> {
        if let Some(PrimerArg::Pair(pair)) = &self.primers { Some(pair.clone()) } else { None }
    }

    pub(super) fn gives_own_primers(&self) -> bool {
        matches!(self.primers, Some(PrimerArg::Auto | PrimerArg::File(_)))
    }

    pub(super) fn needs_sheet(&self) -> bool {
        self.gives_own_primers() || (self.split && self.primers.is_some())
    }

    /// Those that are read, and so must not be overwritten.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let list = if let Some(PrimerArg::File(path)) = &self.primers { Some(path) } else { None };
        self.beside.iter().chain(list).cloned().collect()
    }
}
