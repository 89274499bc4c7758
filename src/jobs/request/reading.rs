//! A request to unpack, measure or repair.

use std::path::{Path, PathBuf};

use super::given::Request;
use super::packing::PrimerSource;
use super::value::{FromValue, OrGive, Value};
use crate::jobs::order_files::{OrderFile, OrderForm};
use crate::jobs::pack::Outlet;
use crate::jobs::repair::Repairer;
use crate::{
    Error, Format, MeasureOptions, OptionName as O, Recovery, Repair, RepairOptions, RepairPrimers, Result,
    UnpackOptions,
};

/// A repair that has been written.
pub(crate) struct Repaired {
    pub(crate) repair: Repair,
    /// What a summary says of the order's files.
    pub(crate) notes: Vec<String>,
    /// The strands, one a line, if they went into no file.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "the command always names an output"))]
    pub(crate) lines: Vec<u8>,
}

impl FromValue for RepairPrimers {
    fn from_value(value: &Value) -> Result<Self, String> {
        let text = value.joined(",").unwrap_or_default();
        match PrimerSource::from_value(value) {
            _ if text.eq_ignore_ascii_case("none") => Ok(Self::None),
            Ok(PrimerSource::Pair(pair)) => Ok(Self::Pair(pair)),
            Ok(PrimerSource::File(path)) => Ok(Self::File(path)),
            Err(advice) if text.contains(',') => Err(advice),
            // A missing file gets the error that names it.
            _ => (PathBuf::from_value(value).ok().filter(|path| path.extension().is_some()).map(Self::File))
                .or_give("truseq, FWD,REV, none, or the primer sheet that pack wrote beside the order"),
        }
    }
}

impl Request {
    pub(crate) fn unpack_options(&self) -> Result<UnpackOptions> {
        let mut options = UnpackOptions { resources: self.resources()?, ..UnpackOptions::default() };
        self.set(O::Archive, &mut options.archive)?;
        self.set(O::All, &mut options.all)?;
        self.set(O::Effort, &mut options.effort)?;
        self.set(O::Thorough, &mut options.thorough)?;
        self.set(O::ListStrands, &mut options.list_strands)?;
        Ok(options)
    }

    pub(crate) fn measure_options(&self) -> Result<MeasureOptions> {
        let UnpackOptions { effort, resources, .. } = self.unpack_options()?;
        Ok(MeasureOptions { designs: self.get(O::Designs)?, effort, resources })
    }

    pub(crate) fn repair_options(&self, form: OrderForm) -> Result<RepairOptions> {
        let UnpackOptions { archive, all, effort, .. } = self.unpack_options()?;
        let mut options =
            RepairOptions { archive, all, effort, ..RepairOptions::packed_with(self.order_options(form)?) };
        self.set(O::AllStrands, &mut options.all_strands)?;
        self.set(O::Thin, &mut options.thin)?;
        self.set(O::Primers, &mut options.primers)?;
        self.set(O::Beside, &mut options.beside)?;
        Ok(options)
    }

    /// Lets `read` take in a stored pool's reads, which may come from the files `reads`. If all the data is back, it
    /// writes the strands to order again as the order `output`, or with none returns them.
    pub(crate) fn repair(
        &self,
        reads: &[PathBuf],
        output: Option<&Path>,
        read: impl FnOnce(&UnpackOptions) -> Result<Recovery>,
    ) -> Result<(Recovery, Option<Repaired>)> {
        let options =
            self.repair_options(output.map_or(OrderForm::plain(Format::Txt), OrderForm::named_by))?;
        if output.is_none() && options.format != Format::Txt {
            return Err(Error::option(O::Format, "a list of strands has none; name an output"));
        }
        let list = if let RepairPrimers::File(path) = &options.primers { Some(path) } else { None };
        let protected: Vec<PathBuf> = reads.iter().chain(&options.beside).chain(list).cloned().collect();
        let (sheet, force) = (list.map(PathBuf::as_path), self.is_on(O::Force)?);
        let order = output.map(|path| OrderFile::create(path, sheet, force, &protected, &options.resources));
        let (order, repairer) = (order.transpose()?, Repairer::new(&options)?);
        let recovery = repairer.recover(read)?;
        let (mut notes, mut lines) = (Vec::new(), Vec::new());
        let repair = match order {
            _ if recovery.verify().is_err() => return Ok((recovery, None)),
            None => repairer.reorder(&recovery, Outlet::plain(&mut lines))?,
            Some(mut order) => {
                let mut repair = order.fill(|outlet| repairer.reorder(&recovery, outlet))?;
                notes.push(format!("The order is in {}.", order.commit(None, &mut repair.warnings)?));
                notes.extend(OrderForm::note_on(options.format, options.zip));
                repair
            }
        };
        Ok((recovery, Some(Repaired { repair, notes, lines })))
    }
}
