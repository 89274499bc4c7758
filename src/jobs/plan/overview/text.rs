//! A plan in words.

use std::fmt;

use super::depth::{Depths, LADDER, LeastDepth};
use super::nearby::NearbyLength;
use super::read_lengths::ReadLengths;
use super::summary::Advice;
use crate::jobs::report::figures::{count, counted, percent, size};
use crate::jobs::report::section::Section;
use crate::jobs::report::summary::protection;
use crate::{OptionName, Plan, PoolPlan, VendorPools};

/// The primer pairs that a summary lists: about a screenful.
const SHOWN_PAIRS: usize = 50;

/// The lines that end `pack`.
pub(crate) fn short_form(pool: &PoolPlan, output: &str) -> Vec<String> {
    let plan = &pool.total;
    let (archives, subject) = match &plan.archive_id {
        Some(id) => (format!("archive {id}"), "It"),
        None => (counted(pool.archives.len() as u64, "archive"), "Each archive"),
    };
    let mut lines = vec![
        format!("Packed {}, into {output} as {archives}.", input(plan)),
        format!(
            "{} of {}, header strands included: {} bases, {:.2} bits per base.",
            counted(plan.strands, "strand"),
            length(plan),
            count(plan.bases),
            plan.density
        ),
        match plan.parity_strands {
            0 => "There is no parity: every data strand must be read back.".to_owned(),
            _ => format!(
                "{subject} survives the loss of {} of its strands at random.",
                percent(plan.safe_loss)
            ),
        },
    ];
    lines.extend(
        pool.pools
            .as_ref()
            .map(|pools| format!("The order is {}; {}.", cut_into(pools), pools_survived(pools))),
    );
    lines.extend(pairing(pool).into_iter().map(|(name, primers)| format!("Primers of {name}: {primers}.")));
    lines.extend(
        plan.verified
            .then(|| "Verified: every strand reads back exactly, and the data with them.".to_owned()),
    );
    lines
}

fn cut_into(pools: &VendorPools) -> String {
    format!("{} of at most {}", counted(pools.count, "pool"), counted(pools.oligos, "oligo"))
}

fn pools_survived(pools: &VendorPools) -> String {
    match pools.can_be_lost {
        0 => "no whole pool can be lost".to_owned(),
        lost => format!("any {} can be lost, if all strands of the others are read", count(lost)),
    }
}

/// Each archive whose primers are from a list, with them and their place there.
fn pairing(pool: &PoolPlan) -> Vec<(String, String)> {
    let listed = pool.archives.iter().filter_map(|archive| {
        let (primers, place) = (archive.primers.as_ref()?, archive.listed_as.as_ref()?);
        Some((
            archive.name.clone(),
            format!("{place}: forward {}, reverse {}", primers.forward(), primers.reverse()),
        ))
    });
    let mut rows: Vec<_> = listed.collect();
    if rows.len() > SHOWN_PAIRS {
        let others = rows.split_off(SHOWN_PAIRS).len() as u64;
        rows.push((format!("{} more", count(others)), "see the primer sheet, or the JSON".to_owned()));
    }
    rows
}

fn input(plan: &Plan) -> String {
    let (whole, stored) = (size(plan.input_bytes), size(plan.stored_bytes));
    let compressed = if stored == whole { String::new() } else { format!(" ({stored} compressed)") };
    format!("{}, {whole}{compressed}", counted(plan.files, "file"))
}

fn length(plan: &Plan) -> String {
    match plan.oligo_length == plan.length {
        true => format!("{} nt", plan.length),
        false => format!("{} nt ({} with primers)", plan.length, plan.oligo_length),
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}\n{}\n{}",
            self.order_section(),
            bits_section(&self.pool.total),
            loss_section(&self.pool)
        )?;
        let pairs = pairing(&self.pool);
        if !pairs.is_empty() {
            write!(f, "\n{}", Section::new("Primers, as the list pairs them").rows(pairs))?;
        }
        write!(f, "\n{}", reads_section(&self.read_lengths))?;
        if let Some(depths) = &self.simulated_depth {
            write!(f, "\n{}", depth_section(depths))?;
        }
        match &self.recommendation {
            Some(chosen) => write!(f, "\n{}", chosen.section()),
            None => write!(f, "\n{}", self.lengths_section()),
        }
    }
}

impl Advice {
    fn order_section(&self) -> Section {
        let plan = &self.pool.total;
        let [all, data, parity, header] =
            [plan.strands, plan.data_strands, plan.parity_strands, plan.header_strands].map(count);
        Section::new("Order")
            .row("input", input(plan))
            .rows(self.archives_row())
            .row("strands", format!("{all}: {data} data, {parity} parity, {header} header"))
            .rows(self.pool.pools.as_ref().map(|pools| ("pools", cut_into(pools))))
            .row("length", length(plan))
            .row("bases", count(plan.bases))
            .row("density", format!("{:.3} bits per base, primers aside", plan.density))
            .rows(self.cost.map(|cost| ("cost", money(cost))))
    }

    fn archives_row(&self) -> Option<(&'static str, String)> {
        let archives = &self.pool.archives;
        let strands = || archives.iter().map(|archive| archive.plan.strands);
        let (fewest, most) = (count(strands().min()?), count(strands().max()?));
        let sizes = if fewest == most { most } else { format!("{fewest} to {most}") };
        (archives.len() > 1)
            .then(|| ("archives", format!("{}, of {sizes} strands", count(archives.len() as u64))))
    }

    fn lengths_section(&self) -> Section {
        let row = |nearby: &NearbyLength| {
            let change = 100.0 * (nearby.bases as f64 / self.pool.total.bases as f64 - 1.0);
            let cost = nearby.cost.map(|cost| format!(", cost {}", money(cost))).unwrap_or_default();
            let (bases, guards) = (count(nearby.bases), counted(nearby.guards as u64, "guard"));
            let survives = percent(nearby.safe_loss);
            let value = format!("{bases} bases ({change:+.1} %), {guards}, survives {survives}{cost}");
            (OptionName::Length.with(nearby.length), value)
        };
        match self.nearby_lengths.is_empty() {
            true => Section::new("No nearby length wastes less"),
            false => Section::new("Nearby lengths that waste less").rows(self.nearby_lengths.iter().map(row)),
        }
    }
}

fn bits_section(plan: &Plan) -> Section {
    let bits = plan.bits;
    let uses = [
        ("payload", bits.payload, format!("{} bytes of data or parity", plan.payload_bytes)),
        ("index", bits.index, "the strand's number".to_owned()),
        ("salt", bits.salt, "tries at the GC, homopolymer and motif limits".to_owned()),
        ("guards", bits.guards, "against substitutions and indels".to_owned()),
        ("duplication checksum", bits.class, "against duplications".to_owned()),
        ("constraints", bits.constraints, "constant weight and short runs".to_owned()),
        ("spare", bits.spare.max(0.0), "left over from rounding".to_owned()),
    ];
    Section::new(format!("Each strand's {} bits", count(2 * plan.length as u64)))
        .rows(uses.map(|(label, bits, purpose)| (label, format!("{bits:6.1}  {purpose}"))))
}

fn loss_section(pool: &PoolPlan) -> Section {
    let plan = &pool.total;
    let blocks = if plan.blocks == pool.archives.len() as u64 {
        "the data and parity strands".to_owned()
    } else {
        format!("each of {} blocks", count(plan.blocks))
    };
    Section::new(if pool.archives.len() == 1 { "What it survives" } else { "What each archive survives" })
        .row("in each read", protection(plan.k, plan.t, plan.guards))
        .row("strands lost at random", format!("{}, 999 times in 1000", percent(plan.safe_loss)))
        .row("strands lost at most", format!("{} of {blocks}", percent(plan.max_loss)))
        .rows(pool.pools.as_ref().map(|pools| ("whole pools", pools_survived(pools))))
}

fn reads_section(lengths: &ReadLengths) -> Section {
    Section::new("Read lengths that cover the oligo")
        .row("single", format!("{} bases or more", lengths.single))
        .row("paired", format!("2 x {} bases or more", lengths.paired))
}

fn depth_section(depths: &Depths) -> Section {
    let value = |depth: &Option<LeastDepth>| match depth {
        Some(LeastDepth { depth, reads, recovered }) => {
            format!(
                "depth {depth}, {} in all, header strands included; {} of strands came back",
                counted(*reads, "read"),
                percent(*recovered)
            )
        }
        None => format!("not reached by depth {}; add parity or guards", LADDER[LADDER.len() - 1]),
    };
    let sample = counted(depths.sample_strands, "strand");
    Section::new(format!("Least depth to sequence at (simulated on {sample}, as uneven as a good real pool)"))
        .row("Illumina", value(&depths.illumina))
        .row("nanopore", value(&depths.nanopore))
        .row("does not cover", depths.not_covered)
}

/// A sum of money with its cents, or three digits of a smaller one.
fn money(amount: f64) -> String {
    if amount > 0.0 && amount < 0.1 {
        return format!("{amount:.*}", (2.0 - amount.log10().floor()).min(12.0) as usize);
    }
    let cents = (amount * 100.0).round() as u128;
    match u64::try_from(cents / 100) {
        Ok(whole) => format!("{}.{:02}", count(whole), cents % 100),
        Err(_) => format!("{amount:.3e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_is_rounded_but_never_to_nothing() {
        assert_eq!([0.0, 0.001234, 1234.999, 1e24].map(money), ["0.00", "0.00123", "1,235.00", "1.000e24"]);
    }
}
