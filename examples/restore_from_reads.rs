//! Restores files and tells how close it was: `cargo run --example restore_from_reads -- READS OUT`.

use std::path::Path;

use strandpack::{Recovery, UnpackOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [reads, out] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("name the reads and where the files should go".into());
    };
    let mut options = UnpackOptions::default();
    options.thorough = true;
    let recovery = Recovery::from_files(&[reads], &options)?;
    println!("{}", recovery.report());
    recovery.extract(Path::new(out), false)?;
    Ok(())
}
