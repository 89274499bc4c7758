//! An order's files come and go together, and no other file goes with them.

use crate::lab::{Lab, random_bytes};

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("data", random_bytes(4000, 1));
    lab.write("other", random_bytes(4000, 2));
    lab
}

/// The names but for those of the inputs.
fn outputs(lab: &Lab) -> Vec<String> {
    lab.list(".").into_iter().filter(|name| name != "data" && name != "other").collect()
}

fn contents(lab: &Lab) -> Vec<(Vec<u8>, String)> {
    outputs(lab).into_iter().map(|name| (lab.read(&name), name)).collect()
}

#[test]
fn what_is_left_of_the_earlier_order_goes_with_it() {
    for extension in ["csv", "txt", "fasta.gz", "xlsx", "zip"] {
        let lab = lab();
        let pack = |options: &str| lab.run(&format!("pack {options} -o o.{extension}"));
        let named =
            |stems: &[&str]| stems.iter().map(|stem| format!("{stem}.{extension}")).collect::<Vec<_>>();
        pack("data --pool-size 18 --primers auto").succeeds();
        let earlier = contents(&lab);
        assert_eq!(earlier.len(), 12);
        pack("other --pool-size 70").exits(2);
        assert!(contents(&lab) == earlier);

        pack("other --pool-size 70 -f").succeeds().says("removed the rest of the earlier order: o_01");
        assert_eq!(outputs(&lab), named(&["o_1", "o_2", "o_3"]));
        pack("data --pool-size 100 -f").succeeds().says("o_3");
        assert_eq!(outputs(&lab), named(&["o_1", "o_2"]));
        pack("other").exits(2).says("o_1").says("--force");
        pack("other -f").succeeds();
        assert_eq!(outputs(&lab), named(&["o"]));
        pack("data --pool-size 100 -f").succeeds();
        assert_eq!(outputs(&lab), named(&["o_1", "o_2"]));
    }
}

#[test]
fn files_that_are_only_named_like_pools_stay() {
    let lab = lab();
    lab.run("pack data -o order_1.csv").succeeds();
    lab.run("pack other -o order_2.csv").succeeds();
    lab.write("order_3.csv", "Item,Price\npool,600\n");
    lab.write("order.primers.csv", "Name,Forward,Reverse\nmine,GTCACTATCGCCTACTTGGG,TGAGCGTATTCAGGACTCCC\n");
    let own = contents(&lab);
    lab.run("pack data -o order.csv -f").succeeds();
    assert!(contents(&lab)[1..] == own);
    lab.run("pack data -o order.csv -f --pool-size 10")
        .exits(2)
        .says("order_1.csv: it would pass for a pool");
    assert!(contents(&lab)[1..] == own);
}

#[test]
fn a_pool_or_a_primer_sheet_of_doubtful_origin_is_neither_removed_nor_left_beside_the_order() {
    let lab = lab();
    lab.run("pack data -o order.csv --pool-size 50").succeeds();
    std::fs::remove_file(lab.path("order_1.csv")).unwrap();
    lab.run("pack data -o order.csv --pool-size 100 -f")
        .exits(2)
        .says("order_3.csv: it would pass for a pool");
    assert_eq!(outputs(&lab), ["order_2.csv", "order_3.csv", "order_4.csv"]);

    // Both orders have this sheet's name, and it is the workbook's.
    lab.run("pack other -o second.csv").succeeds();
    lab.run("pack data -o second.xlsx --primers auto").succeeds();
    let before = contents(&lab);
    lab.run("pack other -o second.csv --primers truseq -f").exits(2).says("would pass for the primer sheet");
    assert!(contents(&lab) == before);
    lab.run("pack other -o second.xlsx --primers truseq -f").succeeds().says("order: second.primers.csv");
    assert!(!lab.path("second.primers.csv").exists());
}

#[test]
fn a_primer_sheet_cannot_be_named_like_a_pool() {
    let lab = lab();
    for sheet in ["o_1.csv", "./o_2.csv", "o_7.csv"] {
        lab.run(&format!("pack data -o o.csv --pool-size 100 --primers auto --primer-sheet {sheet} -f"))
            .exits(2)
            .says("named like a pool");
        assert!(outputs(&lab).is_empty());
    }
}

#[test]
fn a_repair_keeps_the_sheet_that_it_is_given_and_replaces_its_own_pools() {
    let lab = lab();
    lab.run("pack data -o o.csv --primers auto").succeeds();
    lab.run("simulate o.csv -o reads").succeeds();
    let repair = "repair reads -o o.zip --primers o.primers.csv --all-strands -f --pool-size";
    lab.run(&format!("{repair} 50")).succeeds().says("o_1.zip to o_4.zip");
    lab.run(&format!("{repair} 100")).succeeds();
    assert_eq!(outputs(&lab), ["o.csv", "o.primers.csv", "o_1.zip", "o_2.zip", "reads"]);
    assert_eq!(lab.run("unpack o_1.zip o_2.zip -o -").succeeds().stdout, lab.read("data"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_any_one_file_leaves_the_earlier_order_whole() {
    let lab = lab();
    lab.run("pack data -o o.csv --pool-size 50 --primers auto").succeeds();
    std::os::unix::fs::symlink("/dev/full", lab.path("o_5.csv")).unwrap();
    let earlier = || ["o_1.csv", "o_2.csv", "o_3.csv", "o_4.csv", "o.primers.csv"].map(|name| lab.read(name));
    let before = (earlier(), outputs(&lab));
    for options in ["--pool-size 35", "--pool-size 100 --primer-sheet /dev/full", "--primer-sheet /dev/full"]
    {
        lab.run(&format!("pack other -o o.csv --primers auto -f {options}")).exits(2).says("free some space");
        assert!((earlier(), outputs(&lab)) == before, "{options}");
    }
    for options in
        ["-o o.csv", "-o new.xlsx", "-o new.xlsx --no-verify", "-o new.zip", "-o new.zip --no-verify"]
    {
        let limited =
            format!("trap '' XFSZ; ulimit -f 8; exec \"$SP\" pack other --primers auto -f {options}");
        lab.shell(&limited).exits(2).says("free some space");
        assert!((earlier(), outputs(&lab)) == before, "{options}");
    }
}

#[cfg(unix)]
#[test]
fn an_order_may_have_more_pools_than_files_can_be_open() {
    let lab = lab();
    lab.shell("ulimit -n 40; exec \"$SP\" pack data -o o.csv --pool-size 2").succeeds();
    assert!(outputs(&lab).len() > 90 && outputs(&lab).iter().all(|name| name.starts_with("o_")));
}

#[test]
fn an_order_is_written_and_replaced_under_a_long_path() {
    let (lab, folder) = (lab(), ["d", "e"].map(|letter| letter.repeat(140)).join("/"));
    std::fs::create_dir_all(lab.path(&folder)).unwrap();
    lab.run(&format!("pack other -o {folder}/o.csv --primers auto")).succeeds();
    lab.run(&format!("pack data -o {folder}/o.csv --primers auto -f")).succeeds();
    for _ in 0..2 {
        lab.run(&format!("unpack {folder}/o.csv -o {folder}/back -f")).succeeds();
    }
    assert_eq!(lab.list(&folder), ["back", "o.csv", "o.primers.csv"]);
    assert_eq!(lab.read(format!("{folder}/back")), lab.read("data"));
}
