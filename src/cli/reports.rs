//! The files of `--report` and `--strands`, which `unpack`, `inspect` and `measure` write beside their main output.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::jobs::output::{Output, is_same_output};
use crate::jobs::pack::OUTPUT_NAME;
use crate::{Error, Result};

/// The names that were given for the report and for the table of strands.
#[derive(Clone, Copy)]
pub(super) struct ReportNames<'a> {
    pub(super) report: Option<&'a Path>,
    pub(super) strands: Option<&'a Path>,
}

/// The report and the table of strands, ready to be written.
pub(super) struct ReportFiles {
    report: Option<(ReportForm, Output)>,
    strands: Option<Output>,
}

/// What `--report` writes, by the end of its name.
pub(super) enum ReportForm {
    Json,
    Html,
    Text,
}

impl ReportNames<'_> {
    /// Refuses an `output` that would replace the report or the table of strands.
    pub(super) fn check_apart_from(self, output: &Path) -> Result<()> {
        for (flag, path) in [("--report", self.report), ("--strands", self.strands)] {
            if path.is_some_and(|path| is_same_output(path, output)) {
                return Err(Error::parameter(
                    flag,
                    "it names the same file as another output; give it another name",
                ));
            }
        }
        Ok(())
    }

    /// Fails now if the files may not be written.
    pub(super) fn create(self, force: bool, inputs: &[PathBuf]) -> Result<ReportFiles> {
        self.strands.map_or(Ok(()), |strands| Self { strands: None, ..self }.check_apart_from(strands))?;
        let strands = self.strands.map(|path| Output::create_table(path, force, inputs)).transpose()?;
        let report =
            self.report.map(|path| Ok((ReportForm::named_by(path)?, Output::create(path, force, inputs)?)));
        Ok(ReportFiles { report: report.transpose()?, strands })
    }
}

impl ReportFiles {
    pub(super) fn write(
        self,
        write_strands: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
        render: impl FnOnce(ReportForm) -> String,
    ) -> Result<()> {
        self.strands.map_or(Ok(()), |output| output.fill(OUTPUT_NAME, write_strands))?;
        self.report.map_or(Ok(()), |(form, output)| output.fill_with(render(form).as_bytes()))
    }
}

impl ReportForm {
    fn named_by(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Ok(Self::Json),
            Some("html" | "htm") => Ok(Self::Html),
            Some("txt") => Ok(Self::Text),
            _ => Err(Error::parameter("--report", "give a name that ends in .json, .html or .txt")),
        }
    }
}
