//! One order of one archive or many: which inputs each holds, and which primers it gets.

use std::fs;
use std::path::{Path, PathBuf};

use super::design::Design;
use super::options::DEFAULT_HOMOPOLYMER;
use super::pool_plan::{ArchivePlan, PoolPlan};
use super::redundancy::Sizes;
use super::screening::Screenings;
use super::{PackOptions, Plan};
use crate::lab::primers::{Assignment, EarlierPools, PrimerChoice};
use crate::support::printable::{printable, shown};
use crate::{Error, Result};

/// The name of an archive whose input has none.
pub(super) const STREAM_NAME: &str = "stream";

/// How inputs become the archives of one order. Start from `PoolOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PoolOptions {
    /// Whether each input becomes an archive of its own.
    pub split: bool,
    /// Unless all archives share their primers, no strand holds the last 12 bases of any primer.
    pub primers: PrimerChoice,
    /// Earlier orders, or their primer sheets, whose primers and ids the new pool keeps clear of.
    pub beside: Vec<PathBuf>,
}

/// The inputs of one archive.
pub(super) struct ArchiveInputs<'a> {
    pub(super) name: String,
    pub(super) paths: &'a [PathBuf],
}

impl PoolOptions {
    pub(super) fn divide<'a>(&self, paths: &'a [PathBuf]) -> Result<Vec<ArchiveInputs<'a>>> {
        if !self.split || paths.is_empty() {
            let name = match paths {
                [] => String::new(),
                [only] => name_of(only),
                [first, others @ ..] => format!("{} and {} more", name_of(first), others.len()),
            };
            return Ok(vec![ArchiveInputs { name, paths }]);
        }
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return Err(Error::parameter("input", "standard input can be read only once; name - once"));
        }
        // A mistyped name must not show only after hundreds of archives are written.
        for path in paths.iter().filter(|path| !is_stdin(path)) {
            fs::metadata(path).map_err(Error::io("read", shown(path)))?;
        }
        Ok(paths.chunks(1).map(|paths| ArchiveInputs { name: name_of(&paths[0]), paths }).collect())
    }
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn name_of(path: &Path) -> String {
    if is_stdin(path) {
        return STREAM_NAME.to_owned();
    }
    let real = path.file_name().is_none().then(|| fs::canonicalize(path).ok()).flatten();
    let path = real.as_deref().unwrap_or(path);
    printable(path.file_name().unwrap_or(path.as_os_str()).as_encoded_bytes())
}

/// What is settled for all archives before the first is read.
pub(super) struct PoolSetup {
    pub(super) archives: usize,
    pub(super) earlier: EarlierPools,
    assignment: Assignment,
}

/// An archive's inputs, once they are compressed.
#[derive(Clone)]
pub(super) struct CompressedInput {
    pub(super) name: String,
    pub(super) sizes: Sizes,
    pub(super) warnings: Vec<String>,
}

impl PoolSetup {
    /// Checks the options, and finds the primers for archives of these names.
    pub(super) fn new(names: &[&str], options: &PackOptions, pool: &PoolOptions) -> Result<Self> {
        options.validate()?;
        let earlier = EarlierPools::read(&pool.beside)?;
        let limits = options.primer_limits(options.max_homopolymer.unwrap_or(DEFAULT_HOMOPOLYMER));
        let assignment = Assignment::new(&pool.primers, options.primers.as_ref(), names, &limits, &earlier)?;
        Ok(Self { archives: names.len(), earlier, assignment })
    }

    /// Whether it is one archive that need not be told from any other.
    pub(super) fn is_alone(&self) -> bool {
        self.archives == 1 && self.assignment.tails.is_none()
    }

    /// The bases of the longest pair of primers.
    pub(super) fn primer_bases(&self) -> usize {
        self.assignment.pairs.iter().map(|pair| pair.each().map(<[u8]>::len).sum()).max().unwrap_or(0)
    }

    pub(super) fn screenings(&self) -> Screenings {
        Screenings::new(self.assignment.tails.clone())
    }

    pub(super) fn options_of(&self, archive: usize, options: &PackOptions) -> PackOptions {
        PackOptions { primers: self.assignment.of_archive(archive).cloned(), ..options.clone() }
    }

    /// `options` are the archive's own.
    pub(super) fn design(
        &self,
        archive: usize,
        input: &CompressedInput,
        options: &PackOptions,
        screenings: &mut Screenings,
    ) -> Result<(Design, ArchivePlan)> {
        let design = Design::new(options, &input.sizes, screenings).map_err(|mut error| {
            if let Error::Parameter { reason, .. } = &mut error
                && self.archives > 1
            {
                *reason = format!("for {}, {reason}", input.name);
            }
            error
        })?;
        let plan = Plan::new(&design, &input.sizes, options, input.warnings.clone());
        let (name, listed_as) = (input.name.clone(), self.assignment.listed_as.get(archive).cloned());
        Ok((design, ArchivePlan { name, primers: options.primers.clone(), listed_as, plan }))
    }

    pub(super) fn sum_up(&self, archives: Vec<ArchivePlan>, options: &PackOptions) -> PoolPlan {
        let mut pool = PoolPlan::new(archives);
        let total = &mut pool.total;
        total.warnings.extend(options.primer_limits(total.max_homopolymer).warnings(&self.assignment.pairs));
        total.warnings.extend_from_slice(&self.assignment.warnings);
        total.warnings.extend(options.format.length_warning(total.oligo_length));
        pool
    }
}
