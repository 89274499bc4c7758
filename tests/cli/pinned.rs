//! Outputs that no change of code or of a dependency may alter. The checksums are those of release 0.1.0.

use crate::lab::Lab;

/// Incompressible bytes that hang on no generator of a dependency.
fn noise(len: u64) -> Vec<u8> {
    let word = |index: u64| {
        let number = (index as u32).to_le_bytes();
        crc32fast::hash(&[&number, &number, (index * index).to_string().as_bytes()].concat()).to_le_bytes()
    };
    (0..len / 4).flat_map(word).collect()
}

fn checksum(lab: &Lab, arguments: &str) -> u32 {
    crc32fast::hash(&lab.run(&format!("{arguments} -o -")).succeeds().stdout)
}

#[test]
fn the_same_input_and_options_give_the_same_strands() {
    let lab = Lab::new();
    lab.write("small", noise(5000));
    lab.write("large", noise(600_000));
    lab.write("text", (0..3000).map(|n| format!("{n} squared is {}\n", n * n)).collect::<String>());
    for (arguments, expected) in [
        ("small", 0xb068_0158),
        ("small --profile dense", 0xfc7c_b9bf),
        ("small --profile robust --primers truseq", 0x3d22_543c),
        ("small --length 300", 0xfb17_2981),
        ("small --length 200 -k 3 --avoid GAATTC", 0x1b26_b8d0),
        ("small --gc 48-52", 0x5903_d9a8),
        ("text", 0xf0d5_8937),
        ("text --level 3", 0x7c27_7849),
    ] {
        assert_eq!(checksum(&lab, &format!("pack {arguments}")), expected, "{arguments}");
    }
}

#[test]
fn several_blocks_keep_each_strand_and_its_name_in_another_row() {
    let lab = Lab::new();
    lab.write("large", noise(600_000));
    for (arguments, expected) in [("", 0xb648_9948), ("--profile dense", 0x2e74_f1a1)] {
        let order = lab.run(&format!("pack large {arguments} -o -")).succeeds();
        let mut records: Vec<&str> = order.text().split('>').collect();
        let number =
            |record: &&str| record.split(['_', '\n']).nth(2).map(|number| number.parse::<u64>().unwrap());
        assert!(!records.is_sorted_by_key(number));
        records.sort_by_key(number);
        assert_eq!(crc32fast::hash(records.join(">").as_bytes()), expected, "{arguments}");
    }
}
