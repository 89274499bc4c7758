//! Packs a folder into an order sheet with primers: `cargo run --example pack_folder -- FOLDER order.csv`.

use std::fs::File;

use strandpack::{Format, PackOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [folder, sheet] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("name a folder and the order sheet to write".into());
    };
    let mut options = PackOptions::default();
    options.primers = Some("truseq".parse()?);
    options.format = Format::Idt;
    let plan = strandpack::pack_files(&[folder], File::create_new(sheet)?, &options)?;
    println!("{} strands; safe up to {:.0} % lost", plan.strands, 100.0 * plan.safe_loss);
    Ok(())
}
