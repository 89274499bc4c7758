//! Writes the fixtures that are missing from `fixtures/v1`, and `expected.json` for all of them.
//!
//! A golden archive that exists is never written again: it stands for DNA that is already made.

use std::error::Error;
use std::fs;
use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};
use strandpack::{Duplications, PackOptions, Profile, SimulateOptions};

type Outcome<T> = Result<T, Box<dyn Error>>;
type Entry = (&'static str, Option<Vec<u8>>);

fn random(seed: u64, bytes: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..bytes).map(|_| rng.u8(..)).collect()
}

fn text(seed: u64, words: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let vocabulary = ["strand ", "read ", "base ", "run ", "block ", "guard ", "parity\n"];
    (0..words).flat_map(|_| vocabulary[rng.usize(..vocabulary.len())].bytes()).collect()
}

fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

/// Each archive's name, options and entries: a folder has no bytes, and a stream no name.
fn archives() -> Outcome<Vec<(&'static str, PackOptions, Vec<Entry>)>> {
    let file = |seed, bytes| vec![("data.bin", Some(random(seed, bytes)))];
    let tree = vec![
        ("lab", None),
        ("lab/empty", None),
        ("lab/notes é.txt", Some(text(1, 300))),
        ("lab/run.sh", Some(b"#!/bin/sh\n".to_vec())),
        ("lab/sample.bin", Some(random(2, 900))),
    ];
    let truseq = "truseq".parse()?;
    Ok(vec![
        ("dense", with(|o: &mut PackOptions| o.profile = Profile::Dense), file(3, 1500)),
        ("balanced", PackOptions::default(), file(4, 1500)),
        ("robust", with(|o: &mut PackOptions| o.profile = Profile::Robust), file(5, 1500)),
        ("k2-t2-600nt", with(|o: &mut PackOptions| (o.k, o.length) = (2, 600)), file(6, 1500)),
        ("k11-all", with(|o: &mut PackOptions| o.k = 11), file(7, 600)),
        ("k1-all", with(|o: &mut PackOptions| o.t = Some(Duplications::All)), file(8, 600)),
        (
            "t12-2000nt",
            with(|o: &mut PackOptions| (o.t, o.length) = (Some(Duplications::UpTo(12)), 2000)),
            file(9, 1200),
        ),
        ("empty-80nt", with(|o: &mut PackOptions| o.length = 80), file(0, 0)),
        ("stream-no-parity", with(|o: &mut PackOptions| o.parity = 0.0), vec![("", Some(text(10, 600)))]),
        ("folder-primers", with(|o: &mut PackOptions| o.primers = Some(truseq)), tree.clone()),
        ("folder-three-blocks", with(|o: &mut PackOptions| o.block_strands = 20), tree),
    ])
}

/// Each read file's name, its archive, its errors, and whether it restores the archive.
fn read_files() -> Vec<(&'static str, &'static str, SimulateOptions, bool)> {
    let reads = |depth, change: fn(&mut SimulateOptions)| {
        with(|o: &mut SimulateOptions| {
            (o.depth, o.reversed) = (depth, 0.0);
            change(o);
        })
    };
    vec![
        ("duplications", "stream-no-parity", reads(1.0, |o| o.duplications = 2), true),
        ("removals", "stream-no-parity", reads(1.0, |o| o.removals = 2), true),
        (
            "long-duplications",
            "k11-all",
            reads(1.0, |o| (o.duplications, o.duplication_length) = (5, 11)),
            true,
        ),
        ("substitutions", "balanced", reads(3.0, |o| o.substitution = 0.04), true),
        ("indels", "robust", reads(3.0, |o| (o.insertion, o.deletion) = (0.02, 0.03)), true),
        ("lost-strands", "dense", reads(1.0, |o| o.loss = 0.25), true),
        ("reversed", "k2-t2-600nt", reads(1.0, |o| o.reversed = 1.0), true),
        ("nanopore", "folder-primers", SimulateOptions::nanopore(), true),
        ("cut-file", "balanced", reads(4.0, |o| o.substitution = 0.002), true),
        ("beyond-repair", "balanced", reads(2.0, |o| o.loss = 0.55), false),
    ]
}

fn pack(entries: &[Entry], options: &PackOptions) -> Outcome<Vec<u8>> {
    let mut strands = Vec::new();
    if let [("", Some(bytes))] = entries {
        strandpack::pack(&bytes[..], &mut strands, options)?;
        return Ok(strands);
    }
    let folder = tempfile::tempdir()?;
    for (name, bytes) in entries {
        let path = folder.path().join(name);
        bytes.as_ref().map_or_else(|| fs::create_dir(&path), |bytes| fs::write(&path, bytes))?;
        #[cfg(unix)]
        if name.ends_with(".sh") {
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        }
    }
    strandpack::pack_files(&[folder.path().join(entries[0].0)], &mut strands, options)?;
    Ok(strands)
}

fn describe((name, bytes): &Entry) -> Value {
    match bytes {
        None => json!({"path": name, "folder": true}),
        Some(bytes) => {
            json!({"path": name, "executable": name.ends_with(".sh"), "blake3": blake3::hash(bytes).to_string()})
        }
    }
}

fn main() -> Outcome<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/v1");
    fs::create_dir_all(folder.join("reads"))?;
    let (mut golden, mut noisy) = (serde_json::Map::new(), serde_json::Map::new());
    for (name, options, entries) in archives()? {
        let file = format!("{name}.fasta");
        if !folder.join(&file).exists() {
            fs::write(folder.join(&file), pack(&entries, &options)?)?;
        }
        golden.insert(file, entries.iter().map(describe).collect());
    }
    for (name, archive, options, restores) in read_files() {
        let (file, archive) = (format!("reads/{name}.fastq.gz"), format!("{archive}.fasta"));
        if !folder.join(&file).exists() {
            let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
            strandpack::simulate(fs::File::open(folder.join(&archive))?, &mut gzip, &options)?;
            gzip.flush()?;
            let bytes = gzip.finish()?;
            fs::write(
                folder.join(&file),
                &bytes[..if name == "cut-file" { bytes.len() * 2 / 3 } else { bytes.len() }],
            )?;
        }
        noisy.insert(
            file,
            json!({"archive": archive, "status": if restores { "restored" } else { "too_few_strands" }}),
        );
    }
    let expected = serde_json::to_string_pretty(&json!({"archives": golden, "reads": noisy}))?;
    Ok(fs::write(folder.join("expected.json"), expected + "\n")?)
}
