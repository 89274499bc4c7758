//! Many archives in one tube, read back.

use crate::lab::{Lab, assert_contains, random_bytes};

/// Files `0` to `count - 1` of rising sizes, packed into `order.csv`; returns their ids.
fn pool(lab: &Lab, count: usize, options: &str) -> Vec<String> {
    let names: Vec<String> = (0..count).map(|number| format!("file{number}")).collect();
    names
        .iter()
        .zip(0..)
        .for_each(|(name, seed)| lab.write(name, random_bytes(300 + 900 * seed as usize, seed)));
    let plan =
        lab.run(&format!("pack {} --split -o order.csv --json {options}", names.join(" "))).succeeds().json();
    plan["archives"]
        .as_array()
        .unwrap()
        .iter()
        .map(|archive| archive["archive_id"].as_str().unwrap().to_owned())
        .collect()
}

/// Writes the strands of `order.csv` whose line `is_kept`.
fn select(lab: &Lab, name: &str, is_kept: impl Fn(&str) -> bool) {
    lab.write(
        name,
        lab.lines("order.csv").into_iter().filter(|line| is_kept(line)).collect::<Vec<_>>().join("\n"),
    );
}

#[test]
fn all_archives_come_back_in_one_pass_with_primers_of_their_own_or_none() {
    for options in ["--primers auto", ""] {
        let lab = Lab::new();
        let ids = pool(&lab, 6, options);
        lab.run("simulate order.csv -o reads --preset nanopore --depth 12").succeeds();
        let report = lab.run("unpack reads --all -o out --json").succeeds().json();
        assert_eq!(lab.list("out").len(), 6);
        assert!(lab.list("out").iter().all(|name| lab.read(format!("out/{name}")) == lab.read(name)));
        assert!(report["pool"].as_array().unwrap().iter().all(|archive| archive["status"] == "restored"));

        let several =
            lab.run("unpack reads -o one").exits(2).says("--all").says("file4; 3,900 bytes; restorable");
        assert!(ids.iter().all(|id| several.stderr.contains(id)) && !several.stderr.contains("--salvage"));
        for archive in ["file3", &ids[3]] {
            assert_eq!(
                lab.run(&format!("unpack reads -o - --archive {archive}")).succeeds().stdout,
                lab.read("file3")
            );
        }
        lab.run("unpack reads -o - --archive file9").exits(1).says("file9");
    }
}

#[test]
fn an_archive_is_found_after_others_are_back_also_with_the_primers_of_one() {
    let lab = Lab::new();
    pool(&lab, 6, "--primers auto --primer-sheet primers.csv");
    let sheet = lab.lines("primers.csv");
    let primers = sheet[1].split(',').skip(2).take(2).collect::<Vec<_>>().join(",");
    lab.write("late", random_bytes(2000, 9));
    lab.run(&format!("pack late -o late.fasta --primers {primers}")).succeeds();
    lab.run("simulate order.csv -o a.fastq --preset nanopore --depth 80").succeeds();
    lab.run("simulate late.fasta -o b.fastq --preset nanopore --depth 12").succeeds();
    lab.run("unpack a.fastq b.fastq --all -o out").succeeds();
    assert_eq!((lab.list("out").len(), lab.read("out/late")), (7, lab.read("late")));
}

#[test]
fn a_tube_of_several_archives_is_called_sound_if_it_is_and_its_flanks_no_primers() {
    let lab = Lab::new();
    let ids = pool(&lab, 3, "--primers auto --primer-sheet primers.csv");
    lab.run("simulate order.csv -o reads --depth 8").succeeds();
    let text = lab.run("inspect reads --report page.html").exits(2).text().to_owned();
    for row in &lab.lines("primers.csv")[1..] {
        let cells: Vec<&str> = row.split(',').collect();
        for text in [&text, &lab.text("page.html")] {
            assert_contains(
                text,
                &["archives, all restorable", cells[1], &format!("flanks {}...", cells[2])],
            );
            assert!(
                !text.contains("Not restored") && !text.contains("primers") && !text.contains("\"failed\"")
            );
        }
    }
    let mut rows = 0..;
    let kept =
        lab.lines("order.csv").into_iter().filter(|row| !row.contains(&ids[2]) || rows.next() < Some(60));
    lab.write("kept", kept.collect::<Vec<_>>().join("\n"));
    lab.run("simulate kept -o reads --depth 8 -f").succeeds();
    lab.run("inspect reads --report page.html -f").exits(2);
    assert_contains(&lab.text("page.html"), &["not all restorable", "\"failed\""]);
}

#[test]
fn those_that_verify_are_written_and_the_others_named() {
    let lab = Lab::new();
    let ids = pool(&lab, 3, "--primers auto");
    select(&lab, "reads", |line| {
        !line.contains(&ids[2]) || line.split([',', '_']).nth(2).unwrap().len() < 3 && !line.contains("0,")
    });
    let mut kept = lab.lines("reads");
    kept.truncate(kept.len() - 40);
    lab.write("reads", kept.join("\n"));
    lab.run("unpack reads --all -o out").exits(1).says(&format!("archive {} (too few reads)", ids[2]));
    assert_eq!(lab.list("out"), ["file0", "file1"]);
    lab.run("unpack reads --all -o -").exits(2).says("folder");
}

#[test]
fn archives_with_one_name_do_not_collide() {
    let lab = Lab::new();
    lab.write("a/data", b"first");
    lab.write("b/DATA", b"second");
    let plan = lab.run("pack a/data b/DATA --split -o order.csv --json").succeeds().json();
    lab.run("unpack order.csv --all -o out").succeeds();
    for (index, (name, bytes)) in [("data", "first"), ("DATA", "second")].into_iter().enumerate() {
        assert_eq!(
            lab.text(&format!("out/{}/{name}", plan["archives"][index]["archive_id"].as_str().unwrap())),
            bytes
        );
    }
    lab.run("unpack order.csv --all -o out").exits(2).says("--force");
}

#[test]
fn the_carry_over_of_a_pcr_needs_no_flag() {
    let lab = Lab::new();
    let ids = pool(&lab, 5, "--primers auto");
    for target in [0, 4] {
        select(&lab, "own", |line| line.contains(&ids[target]));
        select(&lab, "others", |line| !line.contains(&ids[target]));
        let depth = lab.lines("own").len() as f64 / lab.lines("others").len() as f64;
        lab.run("simulate own -o a.fq -f --preset nanopore --depth 10").succeeds();
        lab.run(&format!("simulate others -o b.fq -f --preset nanopore --depth {depth}")).succeeds();
        assert_eq!(lab.run("unpack b.fq a.fq -o -").succeeds().stdout, lab.read(format!("file{target}")));
    }
}

#[test]
fn the_table_of_strands_names_just_those_that_dropped_out() {
    let lab = Lab::new();
    pool(&lab, 3, "--primers truseq");
    let order = lab.lines("order.csv");
    let is_lost = |index: usize| index % 17 == 2;
    let kept = order.iter().enumerate().filter(|(index, _)| !is_lost(*index)).map(|(_, line)| line.as_str());
    lab.write("kept", kept.collect::<Vec<_>>().join("\n"));
    lab.run("simulate kept -o reads --depth 6 --sub 0.01 --del 0.01").succeeds();
    lab.run("inspect reads --all --strands table.csv").succeeds();

    let (table, name) = (lab.lines("table.csv"), |line: &String| line.split(',').next().unwrap().to_owned());
    let sorted = |mut names: Vec<String>| (names.sort(), names).1;
    assert_eq!(
        (&*table[0], sorted(table.iter().map(name).collect())),
        ("Name,Kind,Reads,Recovered", sorted(order.iter().map(name).collect()))
    );
    let lost = order.iter().enumerate().filter(|(index, _)| is_lost(*index)).map(|(_, line)| name(line));
    assert_eq!(
        sorted(table.iter().filter(|row| row.ends_with(",0,missing")).map(name).collect()),
        sorted(lost.collect())
    );
    lab.run("unpack reads --archive file1 -o out --strands out").exits(2).says("--strands");
}

#[cfg(unix)]
#[test]
fn the_page_on_pools_runs_as_it_stands() {
    let page = include_str!("../../docs/pools.md");
    let blocks = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let script = format!("set -e\nstrandpack() {{ \"$SP\" \"$@\"; }}\n{}", blocks.collect::<String>());
    let lab = Lab::new();
    lab.shell(&script).succeeds();
    assert!(
        lab.read("fetched.txt") == lab.read("series.txt")
            && lab.read("everything/note.txt") == lab.read("note.txt")
    );
}
