//! The targets for what a user gives: files and options.

use std::fs::File;
use std::io::Write;

use tempfile::NamedTempFile;

use crate::io::reads::{Batch, Follower, ReadFile, find_read_files, read_oligos};
use crate::lab::primers::EarlierPools;
use crate::reader::{Chunk, Sink, Source};
use crate::{Channel, Resources, Result, SimulateOptions};

/// Part of every input's name, which its errors must show.
const NAME: &str = "input";

/// A read file in any form gives well-formed reads, or an error that names it. A file on disk is mapped, or opened by
/// its index if it is an archive, so it takes other paths than a pipe. It also goes through the intake.
pub fn reads(data: &[u8]) {
    assert_names_input(ReadFile::from_reader(NAME, data).and_then(drain));
    let file = on_disk(data);
    assert_names_input(
        find_read_files(&[file.path().to_owned()])
            .and_then(|paths| Source::from_paths(paths).feed(&mut Checker, &Resources::default())),
    );
}

/// As [`reads`], for the records of a SAM file, which chance would hardly reach.
pub fn sam(data: &[u8]) {
    reads(&[b"@HD\tVN:1.6\nfirst\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n", data].concat());
}

/// As [`reads`], for a file that grows in a watched folder. The first line is the name, and the first byte after it
/// tells how much of the rest is there at first.
pub fn watch(data: &[u8]) {
    let mut parts = data.splitn(2, |&byte| byte == b'\n');
    let (Some(name), Some([share, content @ ..])) = (parts.next(), parts.next()) else { return };
    let name = String::from_utf8_lossy(name).replace(['/', '\\', ':'], "_");
    let folder = tempfile::Builder::new().prefix(NAME).tempdir().expect("a scratch folder");
    let Ok(mut file) = File::create(folder.path().join(format!("reads{name}"))) else { return };
    let (first, rest) = content.split_at(content.len() * usize::from(*share) / 255);
    let catch_up = |follower: &mut Follower| {
        let mut batch = Batch::default();
        while follower.poll(&mut batch, 50)?.is_some() {}
        assert_well_formed(&batch);
        follower.runs(|_| false);
        Ok(())
    };
    assert_names_input(Follower::new(&[folder.path().to_owned()]).and_then(|mut follower| {
        for part in [first, rest] {
            file.write_all(part).expect("room for it");
            catch_up(&mut follower)?;
        }
        let _ = File::create(folder.path().join(format!("final_summary{name}.txt")));
        follower.finish();
        catch_up(&mut follower)
    }));
}

/// A list of primers gives pairs of plain bases, or an error that names it. The same goes for the sheet of an earlier order,
/// and for one of designs.
pub fn primers(data: &[u8]) {
    let file = on_disk(data);
    let is_plain = |primer: &str| !primer.is_empty() && primer.bytes().all(|base| b"ACGT".contains(&base));
    assert_names_input(
        crate::read_primers(&file).map(|pairs| {
            assert!(pairs.iter().all(|pair| is_plain(pair.forward()) && is_plain(pair.reverse())))
        }),
    );
    assert_names_input(EarlierPools::read(&[file.path().to_owned()]).map(drop));
    assert_names_input(read_oligos(file.path(), |oligo| {
        assert!(oligo.letters.iter().all(|letter| b"ACGTNRYSWKMBDHV".contains(letter)));
        Ok(())
    }));
}

/// A channel file is refused, or is written back as it was read and gives reads.
pub fn channel(data: &[u8]) {
    let Ok(channel) = Channel::from_json(&String::from_utf8_lossy(data)) else { return };
    assert_eq!(Channel::from_json(&channel.to_json()).expect("our own file").to_json(), channel.to_json());
    let options = SimulateOptions { depth: 2.0, ..SimulateOptions::measured(channel) };
    let mut reads = Vec::new();
    if crate::simulate(&b"ACGGTCATTGCAGTCCATAGGCTAACGTTCAG".repeat(3)[..], &mut reads, &options).is_ok() {
        assert_eq!(reads.iter().filter(|&&byte| byte == b'\n').count() % 4, 0);
    }
}

/// The value of an option is taken, or refused with the option's name. The first byte chooses the option.
#[cfg(feature = "cli")]
pub fn options(data: &[u8]) {
    use strum::VariantArray;

    use crate::jobs::order_files::OrderForm;
    use crate::jobs::request::{Request, Value};
    use crate::{Error, Format, OptionName};

    let Some((&choice, value)) = data.split_first() else { return };
    let option = OptionName::VARIANTS[usize::from(choice) % OptionName::VARIANTS.len()];
    let value = Value::Text(String::from_utf8_lossy(value).into_owned().into());
    let request = Request { values: [(option, value)].into(), ..Request::default() };
    let form = OrderForm::plain(Format::Txt);
    let outcomes = [
        request.pack_options(form).and_then(|(options, _)| options.validate()),
        request.measure_options().map(drop),
        request.repair_options(form).map(drop),
        // These two would open whatever file the value names.
        if option == OptionName::Channel { Ok(()) } else { request.simulate_options().map(drop) },
        if option == OptionName::For { Ok(()) } else { request.goal().map(drop) },
    ];
    for error in outcomes.into_iter().filter_map(Result::err) {
        assert!(matches!(error, Error::Parameter { option: Some(named), .. } if named == option), "{error}");
    }
}

/// Takes the reader's place, and only looks at what it is given.
struct Checker;

impl Sink for Checker {
    fn add_inputs(&mut self, _: &[impl AsRef<str>]) -> usize {
        0
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        chunks.iter().flat_map(|chunk| &chunk.batches).for_each(assert_well_formed);
    }

    fn absorb(&mut self, _: bool) -> Result<()> {
        Ok(())
    }

    fn is_done(&self) -> bool {
        false
    }
}

fn on_disk(data: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::with_prefix(NAME).expect("a scratch file");
    file.write_all(data).expect("room for it");
    file
}

fn drain(mut file: ReadFile) -> Result<()> {
    let mut batch = Batch::default();
    while file.fill(&mut batch, 50).map(|()| !batch.is_empty())? {
        assert_well_formed(&batch);
        batch.clear();
    }
    Ok(())
}

fn assert_well_formed(batch: &Batch) {
    for read in batch.iter() {
        assert!(read.bases.iter().all(|base| b"ACGTN".contains(base)));
        assert!([0, read.bases.len()].contains(&read.qualities.len()));
    }
}

fn assert_names_input(outcome: Result<()>) {
    if let Err(error) = outcome {
        assert!(error.to_string().contains(NAME), "{error}");
    }
}
