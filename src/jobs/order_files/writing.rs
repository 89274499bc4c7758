//! The files of an order: one, or one for each pool, and its primer sheet. They appear together or not at all.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::earlier::EarlierOrder;
use super::names::{OrderNames, without_compression};
use crate::io::files::{FileSet, StagedFile, folder_of};
use crate::jobs::output::{Output, check_is_written, has_extension, is_same_output};
use crate::jobs::pack::{OUTPUT_NAME, Outlet, PoolFiles};
use crate::jobs::report::figures::counted;
use crate::support::printable::shown;
use crate::{Error, Format, Resources, Result};

pub(crate) const AGILENT_NOTE: &str =
    "Agilent takes the sheet only inside a zip file: for one, give the output a name that ends in .zip.";
/// A warning names so many files.
const NAMED: usize = 5;

pub(crate) struct OrderFile {
    output: Output,
    files: Files,
}

/// How the name of an order asks for it to be written.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) format: Format,
    pub(crate) workbook: bool,
    pub(crate) zip: bool,
}

/// All but the output of an order that is one file.
struct Files {
    names: OrderNames,
    /// The primer sheet that describes this order.
    sheet: Option<PathBuf>,
    force: bool,
    protected: Vec<PathBuf>,
    resources: Resources,
    /// The order's files, and those of them that are written.
    count: u64,
    written: u64,
    stale: Vec<PathBuf>,
    set: FileSet,
}

/// An order whose files have no names yet.
pub(crate) struct FilledOrder(Files);

#[cfg(feature = "python")]
impl Form {
    pub(crate) const LINES: Self = Self { format: Format::Txt, workbook: false, zip: false };
}

impl OrderFile {
    /// Fails now if `path` may not be written.
    pub(crate) fn create(
        path: &Path,
        sheet: Option<&Path>,
        (force, protected): (bool, &[PathBuf]),
        resources: Resources,
    ) -> Result<Self> {
        let inner = without_compression(path);
        check_is_written(&inner, if inner == path { &["xlsx"] } else { &[] }, path)?;
        let files = Files {
            names: OrderNames::new(path),
            sheet: sheet.map(Path::to_owned),
            force,
            protected: protected.to_vec(),
            resources,
            count: 1,
            written: 0,
            stale: Vec::new(),
            set: FileSet::default(),
        };
        Ok(Self { output: Output::create_plain(path, force, protected)?, files })
    }

    /// Agilent is the vendor that asks for a zip file, so one has its sheet unless the name says otherwise.
    pub(crate) fn form(&self) -> Form {
        let (path, inner) = (&self.files.names.path, without_compression(&self.files.names.path));
        let (workbook, zip) = (has_extension(path, &["xlsx"]), has_extension(path, &["zip"]));
        let format = match (workbook, zip) {
            (true, _) => Format::Csv,
            (_, true) if !has_extension(&inner, &["txt", "fasta", "fa"]) => Format::Agilent,
            _ => Format::from_extension(&inner),
        };
        Form { format, workbook, zip }
    }

    /// Lets `write` fill the order.
    pub(crate) fn fill<T>(self, write: impl FnOnce(Outlet) -> Result<T>) -> Result<(T, FilledOrder)> {
        let Self { mut output, mut files } = self;
        let gzip = has_extension(&files.names.path, &["gz"]);
        let pool_files = files.names.is_file().then_some(&mut files as &mut dyn PoolFiles);
        let result = output.write(OUTPUT_NAME, |writer| {
            write(Outlet { writer, pool_files: pool_files.map(|files| files as _), gzip })
        })?;
        if files.count == 1 {
            output.add_to(&mut files.set)?;
        }
        Ok((result, FilledOrder(files)))
    }
}

impl FilledOrder {
    /// Takes the primer sheet, which is written in full.
    pub(crate) fn add(&mut self, sheet: Output) -> Result<()> {
        sheet.add_to(&mut self.0.set)
    }

    /// Returns the name of what was written, and adds to `warnings` what was removed.
    pub(crate) fn commit(self, warnings: &mut Vec<String>) -> Result<String> {
        let Files { names, count, stale, mut set, .. } = self.0;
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
        pool.write("", |writer| io::copy(bytes, writer).map(drop).map_err(Error::io("write", "")))?;
        pool.add_to(&mut self.set)
    }
}
