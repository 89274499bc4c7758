//! `strandpack unpack`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::console::Console;
use super::reading::{ReadingArgs, ReadingExtent};
use super::watch;
use crate::io::files::StagedFile;
use crate::jobs::output::{Output, is_stdout};
use crate::jobs::pack::OUTPUT_NAME;
use crate::jobs::report::figures::{count, counted};
use crate::jobs::report::{ORDER_CAVEAT, Status};
use crate::{Error, OptionName, Recovery, Result};

#[derive(Args)]
pub(super) struct UnpackArgs {
    /// A folder; or for an archive of one file also that file, or - for standard output
    /// [default: the packed name, or standard output if standard input was packed]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// If the archive cannot be restored, write the files that are whole and list the rest
    #[arg(long, conflicts_with = OptionName::All.flag())]
    salvage: bool,
    /// Follow the folder while the sequencer writes into it, and end as soon as the data is back
    #[arg(long, conflicts_with = "strands")]
    watch: bool,
    /// With --watch: give the verdict once nothing has changed for so long, as in 90s, 20m or 2h [default: 3h]
    #[arg(long, value_name = "TIME", requires = "watch", value_parser = watch::duration)]
    quiet_time: Option<Duration>,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    console: Console,
    #[arg(skip)]
    warned: watch::Warned,
}

impl UnpackArgs {
    pub(super) fn run(mut self) -> Result<()> {
        let asks_for_stdout = self.output.as_deref().is_some_and(is_stdout);
        self.console = self.console.beside_data(asks_for_stdout);
        if self.reading.request.is_on(OptionName::All)? {
            return self.restore_all(asks_for_stdout);
        }
        if let Some(output) = self.output.as_deref().filter(|_| !asks_for_stdout) {
            self.check_output(output)?;
        }
        let recovery = self.reading.recover(self.extent(), self.console)?;
        let (report, verdict) = (recovery.report(), recovery.verify());
        // `None` is standard output.
        let target =
            if asks_for_stdout { None } else { self.output.clone().or_else(|| recovery.default_name()) };
        let console = self.console.beside_data(asks_for_stdout || (target.is_none() && verdict.is_ok()));
        console.warn(&self.warned.without(&report.warnings));

        match &verdict {
            Ok(()) => self.restore(&recovery, target.as_deref(), console)?,
            Err(_) => self.save_what_is_whole(&recovery, target.as_deref(), console)?,
        }
        console.object(report)?;
        verdict
    }

    fn extent(&self) -> ReadingExtent {
        if self.watch {
            ReadingExtent::Watch(watch::options(self.quiet_time, self.console, self.warned.clone()))
        } else {
            ReadingExtent::UntilRestored
        }
    }

    fn restore_all(&self, asks_for_stdout: bool) -> Result<()> {
        let folder = self.output.as_deref().unwrap_or(Path::new("."));
        if asks_for_stdout || folder.exists() && !folder.is_dir() {
            return Err(Error::option(
                OptionName::Output,
                "--all writes several archives; name a folder to receive them",
            ));
        }
        self.reading.report_names().check_apart_from(folder)?;
        let recovery = self.reading.recover(self.extent(), self.console)?;
        self.console.warn(&self.warned.without(&recovery.report().warnings));
        let written = recovery.extract_all(folder, self.reading.force()?)?;
        for (id, path) in &written {
            self.console.note(&format!("Restored and verified archive {id}, into {}.", shown(path)));
        }
        let report = recovery.report();
        let caveat = if report.is_order { format!("; {ORDER_CAVEAT}") } else { String::new() };
        self.console.note(&format!(
            "{} from {}{caveat}.",
            counted(written.len() as u64, "archive"),
            report.records()
        ));
        self.console.object(report)?;
        recovery.verify()
    }

    /// Makes the checks that hold whatever the archive turns out to be, so they need not wait for the reads.
    fn check_output(&self, output: &Path) -> Result<()> {
        self.reading.report_names().check_apart_from(output)?;
        // Opening a named pipe just to test it would end its reader's input.
        if output.is_file() {
            StagedFile::create(output, self.reading.force()?, &self.reading.reads)?;
        }
        Ok(())
    }

    fn restore(&self, recovery: &Recovery, target: Option<&Path>, console: Console) -> Result<()> {
        match target {
            Some(path) => {
                self.check_output(&recovery.destination(path))?;
                recovery.extract(path, self.reading.force()?)?;
            }
            None if recovery.is_single_file() => {
                Output::stdout()?.fill(OUTPUT_NAME, |writer| recovery.write_to(writer))?;
            }
            None => return Err(needs_folder()),
        }
        let report = recovery.report();
        let name = target.map_or("standard output".to_owned(), |path| shown(&recovery.destination(path)));
        console.note(&format!("Restored and verified {}, into {name}.", report.contents()));
        console.note(&format!("From {}; {}.", report.records(), report.explanation()));
        if self.reading.report.is_none() && report.strands.missing > 0 && !report.is_order {
            console.note("unpack stops once it has enough; inspect or --report measures the margin.");
        }
        Ok(())
    }

    fn save_what_is_whole(&self, recovery: &Recovery, target: Option<&Path>, console: Console) -> Result<()> {
        if recovery.report().status == Status::SeveralArchives {
            return Ok(());
        }
        let files = recovery.report().files.iter().filter(|file| !file.folder);
        let (whole, lost): (Vec<_>, Vec<_>) = files.partition(|file| file.whole);
        let amount = format!(
            "{} of {}",
            count(whole.len() as u64),
            counted((whole.len() + lost.len()) as u64, "file")
        );
        if !self.salvage {
            if !whole.is_empty() {
                console.note(&format!("Add --salvage to write what is whole: {amount}."));
            }
            return Ok(());
        }
        if whole.is_empty() {
            console.note("No file is whole, so nothing was salvaged.");
        } else {
            let path = target.ok_or_else(needs_folder)?;
            recovery.salvage(path, self.reading.force()?)?;
            console.note(&format!("Salvaged {amount} into {}.", shown(path)));
        }
        console.warn(&lost.iter().map(|file| format!("not restored: {}", file.name())).collect::<Vec<_>>());
        Ok(())
    }
}

fn shown(target: &Path) -> String {
    if target == Path::new(".") { "the current folder".to_owned() } else { target.display().to_string() }
}

fn needs_folder() -> Error {
    Error::option(
        OptionName::Output,
        "the archive holds a folder or several files; name a folder to receive them",
    )
}
