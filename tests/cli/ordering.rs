//! Before ordering: `plan`, the options of `pack`, and order sheets.

use crate::lab::{Lab, Run, assert_contains, number, random_bytes, sum};

#[test]
fn the_plan_is_what_pack_makes() {
    let lab = Lab::new();
    lab.write("in/text", "all work and no play ".repeat(500));
    lab.write("in/noise", random_bytes(5000, 1));
    let options = "--length 120 --primers truseq --parity 0.5 --json";
    let plan = lab.run(&format!("plan in --no-depth {options}")).succeeds().json();
    let packed = lab.run(&format!("pack in -o strands.txt {options}")).succeeds().json();
    let is_planned = |field: &str| !["archive_id", "archives", "verified"].contains(&field);
    for (field, value) in packed.as_object().unwrap().iter().filter(|(field, _)| is_planned(field)) {
        assert_eq!(plan[field], *value, "{field}");
    }
    let strands = lab.lines("strands.txt");
    assert_eq!(plan["strands"], strands.len());
    assert_eq!(plan["bases"], strands.concat().len());
    assert!((sum(&plan["bits"]) - 240.0).abs() < 1e-6);
    assert!(number(&plan["stored_bytes"]) < 6000.0 && plan["input_bytes"] == 15_500);
}

#[test]
fn the_plan_has_every_part_and_pack_ends_with_its_short_form() {
    let lab = Lab::new();
    lab.write("data", random_bytes(19_456, 1));
    let plan = lab.run("plan data --price 0.01").succeeds();
    let parts =
        ["strands", "bases", "density", "cost", "300 bits", "lost at random", "simulated", "earby length"];
    assert_contains(plan.text(), &parts);
    assert_contains(plan.text(), &["Illumina", "nanopore"]);
    assert_eq!(plan.stderr, "");
    let packed = lab.run("pack data -o strands").succeeds();
    assert_contains(
        &packed.stderr,
        &["1 file, 19.5 kB", "strands of 150 nt", "bits per base", "survives the loss"],
    );
    assert!(packed.stdout.is_empty());
    assert_eq!(lab.run("pack data -o again --quiet").succeeds().stderr, "");
}

#[test]
fn a_planned_size_is_what_a_stream_of_that_size_packs_to() {
    let lab = Lab::new();
    for size in [0, 1, 2, 3, 13, 32, 33, 127, 128, 1000] {
        lab.write("data", random_bytes(size, 1));
        let plan = lab.run(&format!("plan --size {size} --no-depth --json")).succeeds().json();
        let packed = lab.run_on("data", "pack - -o out -f --json").succeeds().json();
        for field in ["strands", "data_strands", "parity_strands", "bases", "guards"] {
            assert_eq!(plan[field], packed[field], "{field} of {size} bytes");
        }
    }
}

#[test]
fn reads_of_the_planned_lengths_restore_the_archive() {
    let lab = Lab::with_strands();
    let plan = lab.run("plan data --no-depth --primers truseq").succeeds();
    assert_contains(plan.text(), &["191 bases or more", "2 x 102 bases or more"]);
    let lengths = &lab.run("plan data --no-depth --json").succeeds().json()["read_lengths"];
    assert_eq!(lengths["single"], 150);
    lab.run(&format!("simulate strands.txt -o reads.fastq --depth 5 --paired-length {}", lengths["paired"]))
        .succeeds();
    assert_eq!(lab.run("unpack reads.fastq -o -").succeeds().stdout, lab.read("data"));
}

#[test]
fn too_many_guards_are_refused_with_the_most_that_fit() {
    let lab = Lab::new();
    let plan = |options: &str| lab.run(&format!("plan --size 4000 --no-depth {options}"));
    let refusal = plan("--guards 108").exits(2).says("invalid --guards: at most ").stderr;
    let most: usize = refusal.split(' ').find_map(|word| word.parse().ok()).unwrap();
    plan(&format!("--guards {most}")).succeeds();
    for guards in [most + 1, 150, usize::MAX] {
        assert_eq!(plan(&format!("--guards {guards}")).exits(2).stderr, refusal);
    }
}

#[test]
fn cost_follows_the_prices() {
    let lab = Lab::new();
    let plan =
        lab.run("plan --size 1.5MB --price 0.25 --price-per-strand 2 --no-depth --json").succeeds().json();
    assert_eq!(plan["input_bytes"], 1_500_000);
    assert_eq!(number(&plan["cost"]), number(&plan["bases"]) / 4.0 + 2.0 * number(&plan["strands"]));
    assert!(lab.run("plan --size 1K --no-depth --json").json()["cost"].is_null());
}

#[test]
fn nearby_lengths_need_fewer_bases() {
    let lab = Lab::new();
    let plan =
        |length| lab.run(&format!("plan --size 100K --length {length} --no-depth --json")).succeeds().json();
    let chosen = plan(150.0);
    let nearby = chosen["nearby_lengths"].as_array().unwrap();
    assert!(!nearby.is_empty());
    for other in nearby {
        assert_eq!(plan(number(&other["length"]))["bases"], other["bases"]);
        assert!(number(&other["bases"]) < number(&chosen["bases"]));
    }
}

#[test]
fn the_advised_depth_restores_the_archive_and_half_of_it_does_not() {
    let lab = Lab::new();
    lab.write("data", random_bytes(15_000, 1));
    lab.run("pack data -o strands").succeeds();
    let depths = &lab.run("plan data --json").succeeds().json()["simulated_depth"];
    let [illumina, nanopore] = ["illumina", "nanopore"].map(|preset| number(&depths[preset]["depth"]));
    assert!(illumina < nanopore);
    let real = "--loss 0.04 --unevenness 0.7";
    for (preset, depth, code) in
        [("illumina", illumina, 0), ("nanopore", nanopore, 0), ("illumina", illumina / 2.0, 1)]
    {
        lab.run(&format!("simulate strands -o reads -f --preset {preset} --depth {depth} {real} --seed 9"))
            .succeeds();
        lab.run("unpack reads -o -").exits(code);
    }
}

#[test]
fn without_parity_no_depth_is_promised() {
    let plan = Lab::new().run("plan --size 20K --parity 0").succeeds();
    assert_eq!(plan.text().matches("not reached").count(), 2);
}

#[test]
fn order_sheets_have_their_columns_and_unpack() {
    let lab = Lab::with_strands();
    let first_strand = &lab.lines("strands.txt")[0];
    for (arguments, header) in [
        ("", "Name,Sequence"),
        ("--format idt", "Pool name,Sequence"),
        ("--format agilent", "SequenceName,Sequence,Replication"),
    ] {
        lab.run(&format!("pack data -o order.csv --force {arguments}")).succeeds();
        let rows = lab.lines("order.csv");
        assert_eq!(rows[0], header);
        assert_eq!(rows[1].split(',').nth(1).unwrap(), first_strand);
        // No spreadsheet takes this for a number, a date or a formula.
        assert!(rows[1..].iter().all(|row| row.starts_with("sp_")));
        assert_eq!(lab.run("unpack order.csv -o -").succeeds().stdout, lab.read("data"));
    }
}

#[test]
fn a_length_past_the_vendors_limit_warns_even_when_quiet() {
    let lab = Lab::with_strands();
    let options = "--format agilent --length 200 --quiet";
    lab.run(&format!("pack data -o - {options} --primers truseq"))
        .succeeds()
        .says("warning: the oligos are 241 nt");
    lab.run(&format!("plan data --no-depth {options} --primers truseq")).succeeds().says("230");
    assert_eq!(lab.run(&format!("pack data -o - {options}")).succeeds().stderr, "");
}

#[test]
fn each_strand_option_reaches_the_packer() {
    let lab = Lab::with_strands();
    let pack =
        |options: &str| lab.run(&format!("pack data -o out.txt -f --json {options}")).succeeds().json();
    let plan = pack("-k 2 -t all --guards 25 --length 200 --density 0.9");
    assert!(plan["k"] == 2 && plan["t"].is_null() && number(&plan["guards"]) >= 25.0);
    assert!((0.9..0.91).contains(&number(&plan["density"])));

    pack("--avoid GAATTC,GGTCTC --gc 45-55 --max-homopolymer 2");
    for strand in lab.lines("out.txt") {
        assert!(["GAATTC", "GGTCTC", "GAGACC", "AAA", "GGG"].iter().all(|motif| !strand.contains(motif)));
        assert!((68..=82).contains(&strand.matches(['G', 'C']).count()));
    }

    let limited = pack("--profile dense");
    let lifted = pack("--profile dense --gc 0-100 --max-homopolymer 1000");
    assert!(
        limited["t"] == 1 && number(&lifted["bits"]["constraints"]) < number(&limited["bits"]["constraints"])
    );
    assert!(lab.text("out.txt").contains("AAAA"));

    lab.write("data", [0; 5000]);
    assert_eq!(pack("--no-compress")["stored_bytes"], 5000);
    assert!(number(&pack("--level 1")["stored_bytes"]) < 200.0);
}

#[test]
fn threads_and_memory_change_no_strand() {
    let lab = Lab::with_strands();
    for resources in ["--threads 1 --memory 1M", "--threads 3 --memory 1.5GB", "--memory 64MiB"] {
        let strands = lab.run(&format!("pack data -o - --format txt {resources}")).succeeds().stdout;
        assert_eq!(strands, lab.read("strands.txt"));
        assert_eq!(
            lab.run(&format!("unpack strands.txt -o - {resources}")).succeeds().stdout,
            lab.read("data")
        );
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_command_for_a_channel_is_cheap_and_survives_it() {
    let lab = Lab::new();
    lab.write("my data", random_bytes(20_000, 1));
    let channel =
        "--depth 1 --unevenness 0 --loss 0.1 --longest-oligo 191 --primers truseq --format idt --json";
    let plan = Run::of(lab.command(&format!("plan --for 0.1% {channel}")).arg("my data")).succeeds().json();
    let command = plan["recommendation"]["command"].as_str().unwrap();
    assert_contains(
        &command.replace('"', "'"),
        &["strandpack pack 'my data' -o order.csv --length", "--primers truseq"],
    );
    let packed = lab.follow(&format!("{command} --json")).succeeds().json();
    let defaults = lab.run("plan --size 20000 --primers truseq --no-depth --json").succeeds().json();
    assert!(packed["bases"] == plan["bases"] && number(&plan["bases"]) < number(&defaults["bases"]));
    assert!(number(&plan["oligo_length"]) <= 191.0 && number(&plan["safe_loss"]) > 0.11);
    lab.run(
        "simulate order.csv -o reads --depth 1 --loss 0.1 --sub 0.0004 --ins 0.0003 --del 0.0003 --seed 9",
    )
    .succeeds();
    lab.run("unpack reads -o back").succeeds();
    assert_eq!(lab.read("back"), lab.read("my data"));
}

#[test]
fn a_channel_that_cannot_be_planned_for_is_refused() {
    let lab = Lab::new();
    lab.run("plan --size 1000 --for pacbio").exits(2).says("or an error rate");
    lab.run("plan --size 1000 --for 0.01 --guards 20").exits(2).says("--guards");
    lab.run("plan --size 1000 --depth 5").exits(2).says("--for");
    lab.run("plan --size 1000 --for 0 --longest-oligo 100 --primers truseq")
        .exits(2)
        .says("give 121 or more");
    lab.run("plan --size 1000 --for 0 --depth 1 --loss 0.95")
        .exits(2)
        .says("no archive that was tried survives");
}
