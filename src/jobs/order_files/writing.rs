//! The files of an order: one, or one for each pool, and its primer sheet. They appear together or not at all.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::earlier::EarlierOrder;
use super::names::{OrderNames, without_compression};
use crate::io::files::{FileSet, StagedFile, folder_of};
use crate::jobs::output::{Output, check_is_written, has_extension, is_same_output};
use crate::jobs::pack::{OUTPUT_NAME, Outlet, PoolFiles};
use crate::jobs::report::figures::counted;
use crate::support::printable::shown;
use crate::{Error, Resources, Result};

/// The warning about an earlier order's files names at most so many, to stay one line.
const NAMED: usize = 5;

/// An order that is being written. Its files get their names only with [`Self::commit`].
pub(crate) struct OrderFile {
    /// Takes the order if it is one file.
    output: Output,
    files: Files,
}

/// The files of an order, but for the one of [`OrderFile::output`].
struct Files {
    names: OrderNames,
    /// The primer sheet that describes this order.
    sheet: Option<PathBuf>,
    force: bool,
    /// The inputs, which are never replaced or removed.
    protected: Vec<PathBuf>,
    /// The threads and memory for unpacking an earlier order.
    resources: Resources,
    /// How many files the order has.
    count: u64,
    /// How many of them are written.
    written: u64,
    /// What is left of the earlier order, and goes when this one appears.
    stale: Vec<PathBuf>,
    set: FileSet,
}

impl OrderFile {
    /// Fails now if `path` may not be written.
    pub(crate) fn create(
        path: &Path,
        sheet: Option<&Path>,
        force: bool,
        protected: &[PathBuf],
        resources: &Resources,
    ) -> Result<Self> {
        let inner = without_compression(path);
        check_is_written(&inner, if inner == path { &["xlsx"] } else { &[] }, path)?;
        let files = Files {
            names: OrderNames::new(path),
            sheet: sheet.map(Path::to_owned),
            force,
            protected: protected.to_vec(),
            // Reading an earlier order is no progress of the job, and says nothing of the room that the job needs.
            resources: Resources { progress: None, room: Arc::default(), ..resources.clone() },
            count: 1,
            written: 0,
            stale: Vec::new(),
            set: FileSet::default(),
        };
        Ok(Self { output: Output::create_plain(path, force, protected)?, files })
    }

    /// Lets `write` fill the order.
    pub(crate) fn fill<T>(&mut self, write: impl FnOnce(Outlet) -> Result<T>) -> Result<T> {
        let Self { output, files } = self;
        let gzip = has_extension(&files.names.path, &["gz"]);
        let pool_files = files.names.is_file().then_some(files);
        output.write(OUTPUT_NAME, |writer| {
            write(Outlet { writer, pool_files: pool_files.map(|files| files as _), gzip })
        })
    }

    /// Names the order's files, and its primer `sheet`, which is written in full. Returns the name of what was written,
    /// and adds to `warnings` what was removed.
    pub(crate) fn commit(self, sheet: Option<Output>, warnings: &mut Vec<String>) -> Result<String> {
        let Files { names, count, stale, mut set, .. } = self.files;
        (count == 1)
            .then_some(self.output)
            .into_iter()
            .chain(sheet)
            .try_for_each(|file| file.add_to(&mut set))?;
        stale.iter().for_each(|path| set.remove(path.clone()));
        set.commit()?;
        let text = |path: &PathBuf| shown(path).display().to_string();
        let mut removed: Vec<String> = stale.iter().take(NAMED).map(text).collect();
        removed.extend((stale.len() > NAMED).then(|| counted((stale.len() - NAMED) as u64, "other file")));
        warnings.extend(
            (!stale.is_empty())
                .then(|| format!("removed the rest of the earlier order: {}", removed.join(", "))),
        );
        Ok(match count {
            1 => Output::name_of(&names.path).display().to_string(),
            _ => format!("{} to {}", text(&names.pool(1, count)), text(&names.pool(count, count))),
        })
    }
}

impl PoolFiles for Files {
    fn expect(&mut self, files: u64) -> Result<()> {
        let (names, sheet) = (&self.names, self.sheet.as_deref());
        let is_like_a_pool = |sheet: &Path| {
            names.number_in(sheet).is_some()
                && is_same_output(&folder_of(sheet).join("_"), &names.path.with_file_name("_"))
        };
        if let Some(sheet) = sheet.filter(|sheet| files > 1 && is_like_a_pool(sheet)) {
            let reason =
                "the primer sheet is named like a pool of the order; give it another name".to_owned();
            return Err(Error::Input { path: shown(sheet), reason });
        }
        let check = |path: &Path| StagedFile::check(path, self.force, &self.protected);
        if files > 1 {
            (1..=files).try_for_each(|pool| check(&names.pool(pool, files)))?;
        }
        let has_sheet = sheet.is_some_and(|sheet| is_same_output(sheet, &names.primer_sheet()));
        let stale = EarlierOrder { names, resources: &self.resources }.stale_files(files, has_sheet);
        // An earlier order that was read only in part would be misjudged.
        self.resources.check_interruption()?;
        (self.count, self.stale) = (files, stale?);
        self.stale.iter().try_for_each(|path| check(path))
    }

    fn write_next(&mut self, bytes: &mut dyn Read) -> Result<()> {
        self.written += 1;
        let mut pool =
            Output::create_plain(&self.names.pool(self.written, self.count), self.force, &self.protected)?;
        pool.write_io(|writer| io::copy(bytes, writer).map(drop))?;
        pool.add_to(&mut self.set)
    }
}
