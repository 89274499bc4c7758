//! From an earlier run to an order: `measure`, `simulate --channel` and `plan --for`.

use crate::lab::{Lab, assert_contains, number, random_bytes};

fn designs(count: usize, seed: u64) -> Vec<String> {
    let letters: String = random_bytes(100 * count, seed)
        .iter()
        .map(|byte| char::from(b"ACGT"[usize::from(byte % 4)]))
        .collect();
    (0..count).map(|design| letters[100 * design..][..100].to_owned()).collect()
}

/// With 500 designs in the sheet `order.csv`, and their reads in `run.fq`.
pub fn earlier_run() -> Lab {
    let lab = Lab::new();
    let rows =
        designs(500, 1).into_iter().zip(1..).map(|(design, number)| format!("oligo {number},{design}\r\n"));
    lab.write("order.csv", "Name,Sequence\r\n".to_owned() + &rows.collect::<String>());
    lab.run("simulate order.csv -o run.fq --preset illumina --loss 0.08 --substitution 0.004").succeeds();
    lab
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_walk_from_a_run_to_an_order_restores() {
    let lab = earlier_run();
    let run = lab
        .run("measure run.fq --designs order.csv -o lab.json --report lab.txt --json")
        .succeeds()
        .says("of the designs unread")
        .json();
    assert!(
        run["designs"] == 500
            && run["reads_assigned"] == run["reads_total"]
            && (40.0..48.0).contains(&number(&run["designs_unread"]))
    );
    // Of 0.4 % substitutions in bursts, runs of this size show 0.36 %, with a standard deviation of 0.015.
    assert!((0.0031..0.0041).contains(&number(&run["errors"]["substitution"])));
    assert_contains(&lab.text("lab.txt"), &["Coverage by GC content", "at depth 5", "homopolymer"]);
    let (channel, sheet) = (lab.text("lab.json"), lab.text("order.csv"));
    assert!(
        !channel.contains("ACG")
            && lab.run("measure run.fq --designs order.csv -o - --threads 1").succeeds().text() == channel
    );

    lab.write("data", random_bytes(8000, 2));
    let plan = lab.run("plan data --for lab.json --depth 6 --longest-oligo 100").succeeds();
    assert_contains(plan.text(), &["one run of 500 designs of 100 nt"]);
    let command = plan.text().lines().find_map(|line| line.split_once("strandpack pack")).unwrap().1;
    lab.run(&format!("pack {command}")).succeeds();
    for reads in [
        "--channel lab.json --depth 6",
        "--preset illumina --loss 0.08 --substitution 0.004 --depth 6 --seed 5",
    ] {
        lab.run(&format!("simulate order.fasta -o next.fq -f {reads}")).succeeds();
        assert_eq!(lab.run("unpack next.fq -o -").succeeds().stdout, lab.read("data"));
    }
    for overwriting in [
        "measure run.fq --designs order.csv -o order.csv -f",
        "simulate order.csv --channel lab.json -o lab.json -f",
    ] {
        lab.run(overwriting).exits(2).says("would overwrite an input");
    }
    assert_eq!((lab.text("lab.json"), lab.text("order.csv")), (channel, sheet));
}

#[test]
fn bad_input_is_named_with_its_cause_and_nothing_is_written() {
    let lab = earlier_run();
    lab.write("other.txt", designs(50, 2).join("\n"));
    lab.write("few.fq", lab.lines("run.fq")[..80].join("\n"));
    lab.write("primers.txt", "ACGTACGTACGTAACC\n");
    lab.run("measure run.fq --designs other.txt -o c.json").exits(2).says("other.txt: none of the");
    lab.run("measure few.fq --designs order.csv -o c.json").exits(2).says("few.fq: too few reads");
    lab.run("measure run.fq --designs primers.txt -o c.json")
        .exits(2)
        .says("primers.txt: it has no sequence");
    lab.run("measure few.fq -o c.json").exits(1).says("--designs");
    assert!(!lab.path("c.json").exists());

    let mut twins = designs(500, 1);
    twins.extend([twins[0].clone(), format!("{}N{}", &twins[1][..50], &twins[1][51..])]);
    lab.write("twins.txt", twins.join("\n"));
    lab.run("measure run.fq --designs twins.txt -o c.json")
        .succeeds()
        .says("1 duplicate design")
        .says("near-identical");

    lab.write("cut.json", &lab.read("c.json")[..900]);
    lab.write("later.json", lab.text("c.json").replace("\"version\": 1", "\"version\": 7"));
    for (file, cause) in [
        ("cut.json", "damaged"),
        ("later.json", "upgrade"),
        ("run.fq", "no channel file"),
        ("none.json", "check the path"),
    ] {
        lab.run(&format!("simulate order.csv -o - --channel {file}")).exits(2).says(file).says(cause);
        lab.run(&format!("plan --size 1k --for {file}")).exits(2).says(file).says(cause);
    }
}

#[test]
fn the_table_of_strands_has_every_row_of_the_order_with_its_name_as_text() {
    let (lab, pool) = (Lab::new(), designs(60, 3));
    let odd = [("=1+1", &pool[0]), ("SEPT2", &pool[1]), ("\"a, b\"", &pool[2]), ("again", &pool[2])];
    let odd = odd.iter().map(|(name, design)| format!("{name},{design}\n")).collect::<String>();
    let plain = (3..60).map(|number| format!("o{number},{}\n", pool[number])).collect::<String>();
    lab.write("order.csv", format!("Name,Sequence\n{odd}short,ACGTTGCAAGCTAGCTAGGA\n{plain}"));
    let reads = (0..60).flat_map(|design| vec![&pool[design]; design % 5]).zip(0..);
    lab.write(
        "run.fq",
        reads.map(|(bases, name)| format!("@r{name}\n{bases}\n+\n{}\n", "F".repeat(100))).collect::<String>(),
    );

    lab.run("measure run.fq --designs order.csv -o lab.json --strands rows.csv").succeeds();
    let rows = lab.lines("rows.csv");
    assert_eq!(rows[..7], ["Name,Reads", "'=1+1,0", "'SEPT2,1", "\"a, b\",2", "again,2", "short,", "o3,3"]);
    assert!(rows[6..].iter().cloned().eq((3..60).map(|number| format!("o{number},{}", number % 5))));

    lab.run("measure run.fq --designs order.csv -o lab.json --strands rows.xlsx -f").succeeds();
    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(lab.path("rows.xlsx")).unwrap();
    let sheet = calamine::Reader::worksheet_range_at(&mut workbook, 0).unwrap().unwrap();
    assert_eq!(
        sheet.rows().nth(1).unwrap(),
        [calamine::Data::String("=1+1".into()), calamine::Data::Float(0.0)]
    );

    for (table, cause) in [("lab.json", "same file"), ("order.csv", "would overwrite an input")] {
        lab.run(&format!("measure run.fq --designs order.csv -o lab.json -f --strands {table}"))
            .exits(2)
            .says(cause);
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn a_model_is_planned_with_the_unread_strands_of_a_real_pool() {
    let lab = Lab::new();
    let safe_loss = |more: &str| {
        number(
            &lab.run(&format!("plan --size 20kB --longest-oligo 80 --json --for {more}")).succeeds().json()["safe_loss"],
        )
    };
    assert!(safe_loss("0.1%") > 0.05 && safe_loss("0.1% --unevenness 0") < 0.02);
    assert_contains(
        lab.run("plan --size 20kB --longest-oligo 80 --for illumina").succeeds().text(),
        &["does not cover", "4.0 % of the strands absent"],
    );
    lab.run("plan --size 20kB --longest-oligo 80 --for illumina --read-length 50")
        .exits(2)
        .says("from one side");
}
