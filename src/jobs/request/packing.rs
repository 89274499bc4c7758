//! A request to pack.

use std::path::{Path, PathBuf};

use super::given::Request;
use super::value::{FromValue, Value, advice_of};
use crate::jobs::order_files::{OrderFile, OrderForm, OrderNames};
use crate::jobs::output::{Output, is_same_output};
use crate::jobs::pack::pack_paths;
use crate::jobs::plan::overview::short_form;
use crate::{
    Error, OptionName as O, PackOptions, PoolOptions, PoolPlan, PrimerChoice, Primers, Result, Verification,
};

/// What `--primers` says when packing.
pub(super) enum PrimerSource {
    Pair(Primers),
    Auto,
    File(PathBuf),
}

impl FromValue for PrimerSource {
    fn from_value(value: &Value) -> Result<Self, String> {
        let text = value.joined(",").unwrap_or_default();
        let file = PathBuf::from_value(value).ok().filter(|path| !matches!(path.try_exists(), Ok(false)));
        match (text.parse(), file) {
            (Ok(pair), _) => Ok(Self::Pair(pair)),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            (_, Some(path)) => Ok(Self::File(path)),
            (Err(error), _) if text.contains(',') => Err(advice_of(error)),
            _ => {
                Err("no file has this name; give truseq, FWD,REV, auto or a file of primer pairs".to_owned())
            }
        }
    }
}

impl Request {
    /// The options that packing shares with repairing: the limits on strands, and the layout of an order. The `form`
    /// gives the format unless one was given.
    pub(super) fn order_options(
        &self,
        OrderForm { format, workbook, zip }: OrderForm,
    ) -> Result<PackOptions> {
        let mut options =
            PackOptions { format, workbook, zip, resources: self.resources()?, ..PackOptions::default() };
        self.set(O::MaxHomopolymer, &mut options.max_homopolymer)?;
        self.set(O::Gc, &mut options.gc)?;
        self.set(O::Avoid, &mut options.avoid)?;
        self.set(O::Format, &mut options.format)?;
        self.set(O::PoolSize, &mut options.pool_size)?;
        Ok(options)
    }

    pub(crate) fn pack_options(&self, form: OrderForm) -> Result<(PackOptions, PoolOptions)> {
        self.exclude(O::LongestOligo, &[O::Length])?;
        self.exclude(O::Parity, &[O::Density, O::Oligos])?;
        self.exclude(O::Level, &[O::NoCompress])?;
        let (mut options, mut pool) = (self.order_options(form)?, PoolOptions::default());
        self.set(O::Length, &mut options.length)?;
        self.set(O::LongestOligo, &mut options.longest_oligo)?;
        self.set(O::Profile, &mut options.profile)?;
        self.set(O::T, &mut options.t)?;
        self.set(O::K, &mut options.k)?;
        self.set(O::Guards, &mut options.guards)?;
        self.set(O::Parity, &mut options.parity)?;
        self.set(O::Density, &mut options.density)?;
        self.set(O::Oligos, &mut options.oligos)?;
        self.set(O::Level, &mut options.level)?;
        self.set(O::Split, &mut pool.split)?;
        self.set(O::Beside, &mut pool.beside)?;
        options.compress = !self.is_on(O::NoCompress)?;
        options.verify = match (self.is_on(O::Verify)?, self.is_on(O::NoVerify)?) {
            (true, _) => Verification::Always,
            (false, true) => Verification::Never,
            (false, false) => Verification::Auto,
        };
        match (self.get(O::Primers)?, self.get(O::PrimerSeed)?) {
            (Some(PrimerSource::Auto), seed) => pool.primers = PrimerChoice::Auto { seed: seed.unwrap_or(0) },
            (_, Some(_)) => {
                let reason = format!("it needs {}; add that", O::Primers.with_word("auto"));
                return Err(Error::option(O::PrimerSeed, reason));
            }
            (Some(PrimerSource::Pair(pair)), None) => options.primers = Some(pair),
            (Some(PrimerSource::File(path)), None) => pool.primers = PrimerChoice::File(path),
            (None, None) => {}
        }
        Ok((options, pool))
    }

    /// Packs the `inputs` into the order `output`, and writes its primer sheet. Also returns a summary, line by line.
    pub(crate) fn pack_order(&self, inputs: &[PathBuf], output: &Path) -> Result<(PoolPlan, Vec<String>)> {
        let (options, pool) = self.pack_options(OrderForm::named_by(output))?;
        let has_own_primers = pool.primers != PrimerChoice::Shared;
        let sheet_path =
            self.primer_sheet(output, has_own_primers || pool.split && options.primers.is_some())?;
        let list = if let PrimerChoice::File(path) = &pool.primers { Some(path) } else { None };
        let protected: Vec<PathBuf> = inputs.iter().chain(&pool.beside).chain(list).cloned().collect();
        let force = self.is_on(O::Force)?;
        let mut order =
            OrderFile::create(output, sheet_path.as_deref(), force, &protected, &options.resources)?;
        let mut sheet = sheet_path.map(|path| Output::create_table(&path, force, &protected)).transpose()?;

        let (mut packed, mut notes) =
            (order.fill(|outlet| pack_paths(inputs, outlet, &options, &pool))?, Vec::new());
        if let Some(sheet) = &mut sheet {
            notes.push(format!("The primers to order are in {}.", sheet.name().display()));
            sheet.write_io(|writer| packed.write_primer_sheet(writer))?;
        } else if has_own_primers {
            packed.total.warnings.push(format!(
                "the order is no file, so no primer sheet lies beside it; name one with {}",
                O::PrimerSheet
            ));
        }
        let name = order.commit(sheet, &mut packed.total.warnings)?;
        notes.extend(OrderForm::note_on(options.format, options.zip));
        let summary = [short_form(&packed, &name), notes].concat();
        Ok((packed, summary))
    }

    /// The sheet that was named, or else the one beside the order, if one `is_needed` and can lie there.
    fn primer_sheet(&self, output: &Path, is_needed: bool) -> Result<Option<PathBuf>> {
        let (named, names) = (self.get::<PathBuf>(O::PrimerSheet)?, OrderNames::new(output));
        self.require(&[O::PrimerSheet], O::Primers)?;
        if named.as_ref().is_some_and(|sheet| is_same_output(sheet, output)) {
            return Err(Error::option(O::PrimerSheet, "it names the order itself; give it another name"));
        }
        Ok(named.or_else(|| (is_needed && names.is_file()).then(|| names.primer_sheet())))
    }
}
