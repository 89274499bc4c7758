//! Mapping a run onto the archives that it holds, for a measurement with no order sheet.

use super::choice::{carried_over, choose};
use super::options::{Selection, UnpackOptions};
use super::outcome::Outcome;
use super::recount::{Purpose, Recount};
use crate::format::numbering::order_numbers;
use crate::io::reads::name_of_archive;
use crate::lab::mapping::{Designs, Mapped, Tape, Taping};
use crate::reader::{Driver, Effort, Source};
use crate::support::scratch::Budget;
use crate::{Error, OptionName, Resources, Result};

/// The strands that the restored archives may have, the pass, and warnings. `add_row` gets each row of their orders: its
/// name, and which of those strands it is, if that is known.
pub(crate) fn own_run(
    source: &mut Source,
    effort: Effort,
    resources: &Resources,
    budget: &Budget,
    mut add_row: impl FnMut(std::fmt::Arguments, Option<u32>),
) -> Result<(Designs, Mapped, Vec<String>)> {
    let options = UnpackOptions {
        all: true,
        thorough: true,
        effort,
        resources: resources.clone(),
        ..UnpackOptions::default()
    };
    let mut taping = Taping::new(Driver::new(options.settings()?, budget), Some(Tape::new(budget)));
    source.feed(&mut taping, resources)?;
    let (findings, tape) = (taping.sink.finish()?, taping.tape.unwrap_or_else(|| Tape::new(budget)));
    let outcomes = Outcome::of_all(&findings)?;
    // What a PCR has carried over is no part of the pool that was sequenced.
    let aside = carried_over(&findings);
    let main = findings.archives.iter().enumerate().filter(|(number, _)| !aside.contains(number));
    let main = main.filter_map(|(number, known)| Some((number, known.decoded.as_ref()?.header.name())));
    let (restored, lost): (Vec<_>, Vec<_>) =
        main.partition(|&(number, _)| outcomes[number].verified().is_ok());
    if restored.is_empty() {
        let failure = lost.first().and_then(|&(number, _)| outcomes[number].failure.clone());
        let failure = failure.or_else(|| choose(&Selection::Main, &findings, &outcomes).failure);
        let mut error = failure
            .map_or(Error::NoArchive { reads: findings.records, advice: String::new() }, |failure| {
                failure.to_error()
            });
        match &mut error {
            Error::NoArchive { advice, .. } => {
                *advice = format!("for a pool of another codec, give its order with {}", OptionName::Designs)
            }
            Error::TooFewHeaders { advice, .. } | Error::TooFewStrands { advice, .. } => {
                *advice += &format!(
                    "; or give the pool's order with {}, which needs no restoring",
                    OptionName::Designs
                )
            }
            _ => {}
        }
        return Err(error);
    }
    let is_wanted = |number| restored.iter().any(|(wanted, _)| *wanted == number);
    let (Recount { archives, mapped }, designs) =
        Recount::new(&findings, is_wanted, Purpose::Channel, &tape, (resources, budget))?;
    for archive in &archives {
        let (name, numbers) = (name_of_archive(&archive.header.name()), order_numbers(&archive.header));
        let headers = (0..).zip(archive.header_strands(&mapped.counts));
        let headers = headers.map(|(rank, (_, design))| (numbers.of_header_strand(rank), Some(design)));
        let slots = (0..)
            .zip(archive.slots.iter())
            .map(|(rank, slot)| (numbers.of_slot(rank), slot.design(&mapped.counts)));
        let mut rows: Vec<(u64, Option<u32>)> = headers.chain(slots).collect();
        rows.sort();
        rows.into_iter().for_each(|(number, design)| add_row(format_args!("{name}_{number}"), design));
    }
    let warning = |(_, id): (usize, String)| {
        format!(
            "archive {id} is not restored, and is left out; the pool may be worse than it seems, so give its order with {}",
            OptionName::Designs
        )
    };
    Ok((designs, mapped, lost.into_iter().map(warning).collect()))
}
