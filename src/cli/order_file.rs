//! The file of an order, or its numbered files where it is cut into pools.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::output::{Output, is_gzip, is_workbook};
use crate::pack::{OUTPUT_NAME, Outlet, PoolFiles};
use crate::{Error, Format, Result};

pub(super) struct OrderFile {
    output: Output,
    numbered: Numbered,
}

/// `order.csv` becomes `order_1.csv`, `order_2.csv` and so on.
struct Numbered {
    path: PathBuf,
    force: bool,
    protected: Vec<PathBuf>,
    count: u64,
    written: u64,
}

impl OrderFile {
    /// Fails now if `path` may not be written.
    pub(super) fn create(path: &Path, force: bool, protected: &[PathBuf]) -> Result<Self> {
        let extension = without_gzip(path).extension().unwrap_or_default().to_ascii_lowercase();
        if !is_workbook(path)
            && ["xls", "xlsx", "xlsm", "xlsb", "ods"].iter().any(|other| extension == *other)
        {
            return Err(Error::parameter(
                "-o",
                "this kind of workbook is not written; give a name that ends in .xlsx or .csv",
            ));
        }
        let numbered =
            Numbered { path: path.to_owned(), force, protected: protected.to_vec(), count: 0, written: 0 };
        Ok(Self { output: Output::create_plain(path, force, protected)?, numbered })
    }

    /// The format that the name stands for, and whether it is that of a workbook.
    pub(super) fn form(&self) -> (Format, bool) {
        match is_workbook(&self.numbered.path) {
            true => (Format::Csv, true),
            false => (Format::from_extension(&without_gzip(&self.numbered.path)), false),
        }
    }

    /// Lets `write` fill the order. Also returns the name of what was written, and adds to `warnings` of it.
    pub(super) fn fill<T>(
        self,
        write: impl FnOnce(Outlet) -> Result<T>,
        warnings: impl FnOnce(&mut T) -> &mut Vec<String>,
    ) -> Result<(T, String)> {
        let Self { mut output, mut numbered } = self;
        let (name, gzip) = (output.name().display().to_string(), is_gzip(&numbered.path));
        let pool_files = is_file(&numbered.path).then_some(&mut numbered as &mut dyn PoolFiles);
        let mut result = output.write(OUTPUT_NAME, |writer| {
            write(Outlet { writer, pool_files: pool_files.map(|files| files as _), gzip })
        })?;
        if numbered.count == 0 {
            return output.commit().map(|()| (result, name));
        }
        let [first, last, beyond] =
            [1, numbered.count, numbered.count + 1].map(|pool| numbered.path_of(pool));
        warnings(&mut result).extend(beyond.exists().then(|| {
            format!(
                "{} is no part of this order; remove it, and any further ones, before you send the files",
                beyond.display()
            )
        }));
        Ok((result, format!("{} to {}", first.display(), last.display())))
    }
}

impl Numbered {
    /// The numbers have one width, so that the names sort.
    fn path_of(&self, pool: u64) -> PathBuf {
        let (plain, digits) = (without_gzip(&self.path), self.count.ilog10() as usize + 1);
        let mut name = plain.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{pool:0digits$}"));
        for extension in
            plain.extension().into_iter().chain(self.path.extension().filter(|_| is_gzip(&self.path)))
        {
            name.push(".");
            name.push(extension);
        }
        self.path.with_file_name(name)
    }

    fn create(&self, pool: u64) -> Result<Output> {
        Output::create_plain(&self.path_of(pool), self.force, &self.protected)
    }
}

impl PoolFiles for Numbered {
    fn expect(&mut self, files: u64) -> Result<()> {
        self.count = files;
        (1..=files).try_for_each(|pool| self.create(pool).map(drop))
    }

    fn write_next(&mut self, bytes: &mut dyn Read) -> Result<()> {
        self.written += 1;
        self.create(self.written)?
            .fill("", |writer| io::copy(bytes, writer).map(drop).map_err(Error::io("write", "")))
    }
}

/// Whether other files can lie beside this output, as they cannot beside a pipe or a device.
pub(super) fn is_file(path: &Path) -> bool {
    !super::output::is_stdout(path) && path.metadata().map_or(true, |found| found.is_file())
}

pub(super) fn without_gzip(path: &Path) -> PathBuf {
    if is_gzip(path) { path.with_extension("") } else { path.to_owned() }
}
