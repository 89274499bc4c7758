//! A small pool whose strands are protected just as those of a planned archive are, to simulate in its place.

use super::compressed::compress;
use super::design::Design;
use super::encoder::Encoder;
use super::ids::Ids;
use super::packer::encode_in_turn;
use super::screening::Screenings;
use super::{PackOptions, Plan};
use crate::Result;
use crate::format::strand::{Layout, MAX_SALTS};
use crate::io::files::Inputs;

/// So much that the sample is solved, and its wrong strands come to light, even if most are lost.
const PARITY: f64 = 5.0;

/// About `strands` strands like those of `model`, which `options` give, one a line.
pub(crate) fn pack_sample(model: &Plan, options: &PackOptions, strands: usize) -> Result<(Vec<u8>, Plan)> {
    let like = |guards: usize| PackOptions {
        guards: Some(guards),
        parity: PARITY,
        density: None,
        compress: false,
        ..options.clone()
    };
    // Strands are whitened, so zeros make as fair a sample as any bytes.
    let bytes = vec![0; (strands as f64 / (1.0 + PARITY)) as usize * model.payload_bytes];
    options.resources.run(|budget| {
        let (draft, input) = compress(String::new(), Inputs::Reader(Box::new(&bytes[..])), &like(0), budget)?;
        let design_for = |guards| Design::new(&like(guards), &input.sizes, &mut Screenings::new(None));
        // The sample's index may be wider, and a strand of guards alone has no payload to give up for it.
        let mut design = design_for(model.guards).or_else(|_| design_for(model.guards.saturating_sub(8)))?;
        design.header.layout =
            weakened(&design, &Plan::new(&design, &input.sizes, options, Vec::new()), model);
        let plan = Plan::new(&design, &input.sizes, options, Vec::new());
        let stream = draft.finish(plan.blocks > 1)?;
        for attempt in 0..=u8::MAX {
            let header = Ids::Alone.propose(design.header, &stream.hash(), options, attempt);
            if let Some(text) =
                encode_in_turn(&Encoder::new(header, &stream, &design, options)?, options, budget)?
            {
                return Ok((text, plan));
            }
        }
        Err(design.screening.outcomes.error())
    })
}

/// The bits that a narrower index frees would become guards and checks. Salts that are never used take them instead.
fn weakened(design: &Design, plan: &Plan, model: &Plan) -> Layout {
    let layout = Layout { guards: plan.guards.min(model.guards), ..design.header.layout };
    let freed = plan.bits.spare - model.bits.spare + (plan.guards - layout.guards) as f64 * 3f64.log2();
    let salts = ((f64::from(layout.salts) * freed.exp2()) as u32).clamp(layout.salts, MAX_SALTS);
    let salted = Layout { salts, ..layout };
    if salted.fits(&design.screening.arrangements) { salted } else { layout }
}
