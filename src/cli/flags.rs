//! The flags for the jobs' options, each with its help. Their values go into a [`Request`] as they were typed.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, StyledStr};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use strum::{VariantArray, VariantNames};

use crate::jobs::request::{Preset, Request, Value};
use crate::{Effort, Format, OptionName as O, PackOptions, Profile, Spectrum, Synthesis};

/// A request takes the flags of the command that it is flattened into.
impl Args for Request {
    fn augment_args(command: Command) -> Command {
        let flags = match command.get_name() {
            "pack" => [pack(), archive(), primer_sheet(), resources()].concat(),
            "plan" => [plan(), archive(), resources()].concat(),
            "unpack" | "inspect" => [unpack(), resources()].concat(),
            "repair" => [repair(), resources()].concat(),
            "measure" => [measure(), resources()].concat(),
            "simulate" => simulate(),
            other => unreachable!("{other} has no job"),
        };
        command.args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Request {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut request = Self::default();
        request.update_from_arg_matches(matches).map(|()| request)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for id in matches.ids().map(|id| id.as_str()) {
            let option = O::VARIANTS.iter().find(|option| option.flag() == id);
            let Some(&option) = option.filter(|_| matches.value_source(id) == Some(ValueSource::CommandLine))
            else {
                continue;
            };
            let mut words: Vec<Value> =
                matches.get_raw(id).into_iter().flatten().map(|word| Value::Text(word.into())).collect();
            let value = match matches.try_get_one::<bool>(id) {
                Ok(Some(&is_on)) => Value::Switch(is_on),
                _ if words.len() == 1 => words.remove(0),
                _ => Value::List(words),
            };
            self.values.insert(option, value);
        }
        Ok(())
    }
}

/// A flag with a value, which the help calls `value_name`.
fn flag(option: O, value_name: &'static str, help: impl Into<StyledStr>) -> Arg {
    switch(option, help).action(ArgAction::Set).value_name(value_name).value_parser(value_parser!(OsString))
}

/// A flag whose value a shell completes as a file's name.
fn file(option: O, value_name: &'static str, help: &'static str) -> Arg {
    flag(option, value_name, help).value_parser(value_parser!(PathBuf))
}

/// A flag whose values are listed, for the help and for completion.
fn choice<T: VariantNames>(option: O, value_name: &'static str, help: impl Into<StyledStr>) -> Arg {
    flag(option, value_name, help).value_parser(PossibleValuesParser::new(T::VARIANTS)).ignore_case(true)
}

/// A switch that a preset may turn on, and so can be turned off with `=false`.
fn toggle(option: O, help: &'static str) -> Arg {
    let flag = flag(option, "BOOL", help).value_parser(value_parser!(bool));
    flag.num_args(0..=1).require_equals(true).default_missing_value("true")
}

fn switch(option: O, help: impl Into<StyledStr>) -> Arg {
    let (flag, name) = (option.flag(), option.flag().trim_start_matches('-'));
    let arg = Arg::new(flag).help(help.into()).action(ArgAction::SetTrue);
    name.parse::<char>().map_or(arg.clone().long(name), |letter| arg.short(letter))
}

fn under(heading: &'static str, flags: impl IntoIterator<Item = Arg>) -> Vec<Arg> {
    flags.into_iter().map(|flag| flag.help_heading(heading)).collect()
}

fn force(help: &'static str) -> Arg {
    switch(O::Force, help).short('f')
}

fn effort(help: &str) -> Arg {
    choice::<Effort>(O::Effort, "EFFORT", format!("{help} [default: {}]", Effort::default()))
}

// The tables below have one flag a line, however long its help is.

#[rustfmt::skip]
fn resources() -> Vec<Arg> {
    under("Resources", [
        flag(O::Threads, "N", "Worker threads [default: one for each core]"),
        flag(O::Memory, "SIZE", "Data to hold in memory, as in 512M or 2G; the rest goes to scratch files in TMPDIR (on Windows, TMP) [default: 256M]"),
    ])
}

#[rustfmt::skip]
fn pack() -> Vec<Arg> {
    vec![
        force("Replace an existing order, with its pools and its primer sheet, unless it is an input"),
        switch(O::Verify, "Read the strands back before they are written [default: for order sheets, and up to 16 MiB of input]").overrides_with(O::NoVerify.flag()),
        switch(O::NoVerify, "Write the strands without reading them back"),
    ]
}

#[rustfmt::skip]
fn primer_sheet() -> Vec<Arg> {
    under("Pool", [
        file(O::PrimerSheet, "FILE", "A CSV table of each archive's primers [default: NAME.primers.csv beside the order, where archives have primers of their own or --split is given]"),
    ])
}

/// The flags that shape an archive and its order, which `pack` and `plan` share.
#[rustfmt::skip]
fn archive() -> Vec<Arg> {
    let PackOptions { length, profile, k, parity, .. } = PackOptions::default();
    [
        under("Strands", [
            flag(O::Length, "N", format!("Bases a strand, primers aside: 80 to 2000 [default: {length}]")),
            flag(O::LongestOligo, "N", "Instead of --length: the best one at which no oligo, primers included, is longer than N"),
            choice::<Profile>(O::Profile, "PROFILE", format!("Protection within each strand: dense for deep, accurate reads; robust for shallow reads and error-prone synthesis [default: {profile}]")),
            flag(O::T, "T|all", "Tandem duplications, in which K bases are written twice, that one read is guaranteed to survive; overrides the profile"),
            flag(O::K, "K", format!("The length of a duplication: 1 to 32 [default: {k}]")),
            flag(O::Guards, "G", "The fewest guards a strand: bases that check those before them, against all other errors; overrides the profile"),
        ]),
        under("Strands", limits()),
        under("Archive", [
            flag(O::Parity, "F", format!("Spare strands for each data strand; each can stand in for any that is lost, and small archives get more [default: {parity}]")),
            flag(O::Density, "D", "Instead of --parity: as much parity as leaves D bits of data in each base"),
            flag(O::Oligos, "N", "Instead of --parity: as much parity as fits on a chip of N oligos"),
            flag(O::Level, "N", "The zstd level, 1 to 22 [default: by the input's size]"),
            switch(O::NoCompress, "Store the bytes as they are"),
        ]),
        order(),
        under("Pool", [
            switch(O::Split, "Make each input an archive of its own, all in one order"),
            flag(O::Primers, "truseq|FWD,REV|auto|FILE", "PCR primers around each strand, REV as it is ordered. With auto, or a FILE of pairs, each archive gets its own [default: none]"),
            flag(O::PrimerSeed, "N", "Another number gives --primers auto other pairs [default: 0]"),
            file(O::Beside, "SHEET", "An earlier order or its primer sheet, whose primers to keep clear of; may be repeated").action(ArgAction::Append),
        ]),
    ].concat()
}

/// The limits that every strand must meet.
#[rustfmt::skip]
fn limits() -> Vec<Arg> {
    vec![
        flag(O::MaxHomopolymer, "H", "The longest run of one base; a large number lifts the limit [default: 3]"),
        flag(O::Gc, "LO-HI", "GC content in percent; 0-100 lifts the limit [default: 40-60]"),
        flag(O::Avoid, "MOTIF,...", "Motifs to keep out of every strand, in either orientation").action(ArgAction::Append),
    ]
}

#[rustfmt::skip]
fn order() -> Vec<Arg> {
    under("Order", [
        choice::<Format>(O::Format, "FORMAT", "How the strands are written [default: by the output's extension, else fasta]"),
        flag(O::PoolSize, "N", "Cut the order into equal pools of at most N oligos: named in an idt sheet, or else in numbered files [default: 20000 for idt]"),
    ])
}

#[rustfmt::skip]
fn plan() -> Vec<Arg> {
    [
        vec![
            flag(O::Size, "BYTES", "Instead of inputs: a stream of this much incompressible data, as in 19456, 512K or 1.5GB"),
            flag(O::Price, "P", "The vendor's price for one base, primers included, in any currency"),
            flag(O::PricePerStrand, "P", "The vendor's price for one strand; it adds to --price"),
            switch(O::NoDepth, "Skip the simulation that finds the depth to sequence at"),
        ],
        under("Choosing the options", [
            flag(O::For, "CHANNEL", "Find the cheapest length, profile, guards and parity for the file that measure wrote; for illumina, nanopore, aged or photolithography; or for an error rate such as 0.08 or 8%, in equal shares of the three kinds"),
            flag(O::Depth, "D", "Mean reads, or pairs, of a strand [default: the run's or the preset's, or 10]"),
            flag(O::Unevenness, "SIGMA", "The sigma of a log-normal spread of depth; 0 gives every strand the same, and loses none [default: a real pool's]"),
            flag(O::Loss, "SHARE", "The share of strands that get no read, whatever the depth [default: 0.04, or the run's]"),
            flag(O::ReadLength, "N", "The bases of a single read"),
            flag(O::PairedLength, "N", "The bases of each mate of a pair"),
            flag(O::Reversed, "SHARE", "The share of reads that are of the opposite strand [default: 0 with --read-length, as for an amplicon]"),
            flag(O::Margin, "SHARE", "Survive error rates, and lost strands, that are higher by this share [default: 0.1]"),
        ]),
    ].concat()
}

#[rustfmt::skip]
fn unpack() -> Vec<Arg> {
    vec![
        flag(O::Archive, "ID|NAME", "The archive to work on, where the pool holds several: its id, or a name in it"),
        switch(O::All, "Work on every archive in the pool"),
        effort("How long to search where the data does not come back easily; a failure says when more might pay"),
        force("Replace existing files, but never the reads"),
    ]
}

#[rustfmt::skip]
fn repair() -> Vec<Arg> {
    [
        vec![
            force("Replace an existing output, unless it is an input"),
            switch(O::AllStrands, "Write the whole pool anew"),
            flag(O::Thin, "N", "Also write the strands with fewer than N reads [default: a fifth of the median]"),
            flag(O::Archive, "ID|NAME", "One archive to repair: its id, or a name in it [default: all that the reads hold or the primer sheet lists]"),
            switch(O::All, "Also repair the archives that the primer sheet does not list, and of which the reads hold only traces"),
            effort("How long to search where the data does not come back easily"),
        ],
        under("As the pool was packed", [
            flag(O::Primers, "truseq|FWD,REV|FILE|none", "The pool's primers, REV as it is ordered; or its primer sheet. They must be given, and are checked against the reads"),
            file(O::Beside, "SHEET", "An earlier order or its primer sheet, whose primers the pool keeps clear of; may be repeated").action(ArgAction::Append),
        ]),
        under("As the pool was packed", limits()),
        order(),
    ].concat()
}

#[rustfmt::skip]
fn measure() -> Vec<Arg> {
    vec![
        force("Replace existing files, but never an input"),
        file(O::Designs, "FILE", "What was ordered: a sheet or FASTA file, of any codec, with or without primers [default: the archive in the reads]"),
        effort("With no designs: how long to search for the archive's data"),
    ]
}

#[rustfmt::skip]
fn simulate() -> Vec<Arg> {
    [
        vec![
            force("Replace an existing output, unless it is the input"),
            choice::<Preset>(O::Preset, "PRESET", "Start from a sequencer's errors, or from a pool that is broken or badly made"),
            file(O::Channel, "CHANNEL.json", "Start from the coverage, errors and fragments of a run, as measure wrote them"),
            flag(O::Seed, "N", "Decides every random choice [default: 0]"),
        ],
        under("Coverage", [
            flag(O::Depth, "D", "Mean reads, or pairs, of a strand [default: the preset's or the channel's, or 10]"),
            flag(O::Unevenness, "SIGMA", "The sigma of a log-normal spread of depth; 0 gives every strand the same"),
            flag(O::Loss, "SHARE", "The share of strands that get no read"),
        ]),
        under("Storage", [
            flag(O::Copies, "C", "Mean stored copies of a strand, whose errors and breaks their reads share [default: inf]"),
            choice::<Synthesis>(O::Synthesis, "KIND", "The errors that each copy is made with [default: exact]"),
            flag(O::Breakage, "RATE", "Breaks per base; each read is then of one fragment"),
            flag(O::SizeSelection, "LO-HI", "Keep no fragment of up to LO bases, and all from HI on; one length is a sharp cut, and 0 keeps all"),
        ]),
        under("Errors", [
            flag(O::Substitution, "RATE", "Substitutions per base").visible_alias("sub"),
            choice::<Spectrum>(O::Spectrum, "KIND", "Which bases those substitutions take and give [default: uniform]"),
            flag(O::Insertion, "RATE", "Insertions per base").visible_alias("ins"),
            flag(O::Deletion, "RATE", "Deletions per base").visible_alias("del"),
            flag(O::RunLengthShare, "SHARE", "The share of insertions and deletions that lengthen or shorten a homopolymer"),
            flag(O::Burst, "CHANCE", "The extra chance that an error follows an error; mean rates stay as they are"),
            flag(O::PcrCycles, "N", "Cycles of PCR before sequencing, whose substitutions mates share"),
            toggle(O::InformativeQualities, "Whether wrong bases tend to get low qualities; otherwise all get Q30"),
        ]),
        under("Duplications", [
            flag(O::DuplicationLength, "K", "Bases that a duplication repeats and a removal takes out; LO-HI draws a length for each [default: 1]").short('k'),
            flag(O::DuplicationRate, "RATE", "Duplications per base"),
            flag(O::Duplications, "N", "Duplications in every read"),
            flag(O::Removals, "N", "Duplications removed from every read"),
        ]),
        under("Molecules", [
            flag(O::Reversed, "SHARE", "The share of reads that are of the opposite strand [default: 0.5]"),
            flag(O::Before, "BASES", "Bases before each strand, such as an adapter"),
            flag(O::After, "BASES", "Bases after each strand"),
            flag(O::PairedLength, "N", "Read each molecule from both ends for up to N bases, and interleave the mates"),
            flag(O::ReadLength, "N", "Read each molecule from one end for up to N bases"),
            flag(O::ReadThrough, "BASES", "The adapter that a read runs into past its molecule; random bases then fill it to its length"),
            toggle(O::CtTail, "Whether each molecule gets the 6 to 8 bases of C and T that a single-strand kit adds"),
        ]),
    ].concat()
}
