//! From options and sizes to the one layout that an archive gets.

use num_bigint::BigUint;

use super::PackOptions;
use super::redundancy::{Sizes, arrange};
use super::screening::{Screening, Screenings};
use super::sieve::{Sieve, Tails};
use crate::format::header::Header;
use crate::format::numbering::OrderNumbers;
use crate::format::strand::{Codec, Layout, MAX_SALTS, Shape};
use crate::{Error, OptionName, Result};

/// All that is fixed before the first strand, but for the archive's id.
pub(super) struct Design {
    pub(super) header: Header,
    pub(super) numbers: OrderNumbers,
    pub(super) screening: Screening,
    tails: Tails,
}

impl Design {
    pub(super) fn new(options: &PackOptions, sizes: &Sizes, screenings: &mut Screenings) -> Result<Self> {
        Self::fit(options, sizes, screenings).map_err(|error| {
            let is_no_room = matches!(error, Error::Parameter { option: Some(OptionName::Length), .. });
            match is_no_room.then(|| most_guards(options, sizes, &screenings.tails)).flatten() {
                Some(most) => Error::option(
                    OptionName::Guards,
                    format!(
                        "at most {most} fit in a strand of {} bases with this input and these options; give \
                         fewer, or lengthen the strand",
                        options.length
                    ),
                ),
                None => error,
            }
        })
    }

    fn fit(options: &PackOptions, sizes: &Sizes, screenings: &mut Screenings) -> Result<Self> {
        let screening = screen(options, screenings)?;
        let arrangements = &screening.arrangements;
        let bare = bare_layout(options, screening.shape);
        for layout in
            payloads(options).filter_map(|payload| with_most_guards(Layout { payload, ..bare }, arrangements))
        {
            let (geometry, numbers) = arrange(options, sizes, &layout, screening.outcomes.pass_rate())?;
            let payload = layout.payload;
            let slots = u64::from(geometry.blocks) * u64::from(geometry.data + geometry.parity);
            let salts = salts_for(&screening, slots, geometry.blocks == 1)?;
            if let Some(layout) = with_most_guards(Layout { payload, slots, salts, ..bare }, arrangements) {
                let header = Header::new(layout, geometry);

                return Ok(Self { header, numbers, screening, tails: screenings.tails.clone() });
            }
        }
        Err(no_room())
    }

    /// The sieve for data strands or header strands, which differ in `shape`.
    pub(super) fn sieve(&self, options: &PackOptions, shape: &Shape) -> Result<Sieve> {
        Sieve::new(options, shape, self.screening.max_homopolymer, &self.tails)
    }
}

fn screen(options: &PackOptions, screenings: &mut Screenings) -> Result<Screening> {
    screenings.get(options, |shape, arrangements| {
        let layout = |payload| Layout { payload, ..bare_layout(options, shape) };
        let fitting = payloads(options).find_map(|payload| with_most_guards(layout(payload), arrangements));
        Codec::new(fitting.ok_or_else(no_room)?)
    })
}

/// The layout for so many strands that belong to no archive, and their sieve.
pub(super) fn loose_layout(options: &PackOptions, slots: u64) -> Result<(Layout, Sieve)> {
    let screening = screen(options, &mut Screenings::new(None))?;
    let bare = Layout {
        slots,
        salts: salts_for(&screening, slots, false)?,
        ..bare_layout(options, screening.shape)
    };
    let layout = payloads(options)
        .find_map(|payload| with_most_guards(Layout { payload, ..bare }, &screening.arrangements));
    Ok((
        layout.ok_or_else(no_room)?,
        Sieve::new(options, &screening.shape, screening.max_homopolymer, &None)?,
    ))
}

/// If guards were asked for and fewer would leave room for data, the most that would.
fn most_guards(options: &PackOptions, sizes: &Sizes, tails: &Tails) -> Option<usize> {
    let fits = |&guards: &usize| {
        let options = PackOptions { guards: Some(guards), density: None, ..options.clone() };
        Design::fit(&options, sizes, &mut Screenings::new(tails.clone())).is_ok()
    };
    let fewer: Vec<usize> = (0..options.guards?.min(options.length)).collect();
    fewer.partition_point(fits).checked_sub(1)
}

fn bare_layout(options: &PackOptions, shape: Shape) -> Layout {
    let guards = options.fewest_guards(shape.t.is_some()).min(options.length);
    Layout { shape, guards, payload: 0, slots: 1, salts: 1, archive_id: 0 }
}

/// Even sizes, as parity works on 16-bit symbols; largest first.
fn payloads(options: &PackOptions) -> impl Iterator<Item = usize> {
    (1..=options.length / 8).rev().map(|pairs| 2 * pairs)
}

/// Spends the bits that the message leaves over on guards.
fn with_most_guards(layout: Layout, arrangements: &BigUint) -> Option<Layout> {
    let more_guards = (layout.guards..layout.guards + 64).rev().map(|guards| Layout { guards, ..layout });
    more_guards.into_iter().find(|layout| layout.fits(arrangements))
}

/// One block is encoded before any of it is written, and can start again under another id. So it takes only
/// the salts that it probably needs; a larger archive takes enough never to run out.
fn salts_for(screening: &Screening, slots: u64, can_retry: bool) -> Result<u32> {
    let (risk, deviations) = if can_retry { (0.4, 0.0) } else { (1e-9, 3.0) };
    let salts = ((risk / slots as f64).ln() / screening.outcomes.fail_rate(deviations).ln()).ceil();
    if (1.0..=MAX_SALTS.into()).contains(&salts) { Ok(salts as u32) } else { Err(screening.outcomes.error()) }
}

fn no_room() -> Error {
    Error::option(
        OptionName::Length,
        format!(
            "the strand has no room left for data; lengthen it, or lower {} or {}",
            OptionName::T,
            OptionName::Guards
        ),
    )
}
