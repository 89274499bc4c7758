use strandpack::report::Report;
use strandpack::{Format, PackOptions, Plan, Recovery, SimulateOptions, UnpackOptions};

pub fn random(seed: u64, bytes: usize) -> Vec<u8> {
    let mut data = vec![0; bytes];
    fastrand::Rng::with_seed(seed).fill(&mut data);
    data
}

pub fn random_bases(rng: &mut fastrand::Rng, count: usize) -> String {
    (0..count).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).collect()
}

pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

pub fn try_pack(
    data: &[u8],
    change: impl FnOnce(&mut PackOptions),
) -> strandpack::Result<(Vec<String>, Plan)> {
    let (mut options, mut text) = (with(change), Vec::new());
    options.format = Format::Txt;
    let plan = strandpack::pack(data, &mut text, &options)?;
    Ok((String::from_utf8(text).unwrap().lines().map(String::from).collect(), plan))
}

pub fn pack(data: &[u8], change: impl FnOnce(&mut PackOptions)) -> Vec<String> {
    try_pack(data, change).unwrap().0
}

/// FASTQ text.
pub fn sequence(strands: &[String], options: &SimulateOptions) -> String {
    let mut fastq = Vec::new();
    strandpack::simulate(strands.join("\n").as_bytes(), &mut fastq, options).unwrap();
    String::from_utf8(fastq).unwrap()
}

pub fn reads(strands: &[String], change: impl FnOnce(&mut SimulateOptions)) -> Vec<String> {
    sequence(strands, &with(change)).lines().skip(1).step_by(4).map(String::from).collect()
}

pub fn recover(text: &str, change: impl FnOnce(&mut UnpackOptions)) -> Recovery {
    Recovery::from_reader(text.as_bytes(), &with(change)).unwrap()
}

#[track_caller]
pub fn assert_text_restores(text: &str, data: &[u8]) -> Report {
    let mut restored = Vec::new();
    let report = strandpack::unpack(text.as_bytes(), &mut restored, &UnpackOptions::default()).unwrap();
    assert!(restored == data);
    report
}

#[track_caller]
pub fn assert_restores(reads: &[String], data: &[u8]) -> Report {
    assert_text_restores(&reads.join("\n"), data)
}

pub fn longest_homopolymer(strand: &str) -> usize {
    strand.as_bytes().chunk_by(|a, b| a == b).map(<[u8]>::len).max().unwrap()
}
