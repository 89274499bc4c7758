use std::collections::HashSet;

use strandpack::Profile;

use crate::support::*;

fn assert_within_default_limits(strands: &[String], length: usize, header_strands: u64) {
    let weight = |strand: &String| {
        format!("A{strand}").as_bytes().windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    for strand in strands {
        let gc = strand.matches(['G', 'C']).count();
        assert_eq!(strand.len(), length);
        assert!(
            (40 * length..=60 * length).contains(&(100 * gc)) && longest_homopolymer(strand) <= 3,
            "{strand}"
        );
    }
    assert_eq!(strands.iter().collect::<HashSet<_>>().len(), strands.len());
    let data_weights: Vec<_> = strands.iter().map(weight).filter(|&weight| weight < length).collect();
    assert_eq!(data_weights.len() as u64 + header_strands, strands.len() as u64);
    assert!(data_weights.iter().all(|&weight| weight == data_weights[0]));
}

#[test]
fn inputs_of_every_kind_come_back() {
    let text = b"It is a truth universally acknowledged. ".repeat(5000);
    let inputs = [
        (vec![], true),
        (vec![7], true),
        (random(1, 19), true),
        (vec![0; 100_000], false),
        (text, true),
        (random(2, 3_000_000), true),
    ];
    for (data, compress) in inputs {
        let (strands, plan) = try_pack(&data, |o| o.compress = compress).unwrap();
        assert_eq!(strands.len() as u64, plan.strands);
        assert_within_default_limits(&strands, 150, plan.header_strands);
        assert_restores(&strands, &data);
    }
}

#[test]
fn every_length_comes_back() {
    let data = random(3, 1200);
    for length in (80..330).step_by(7).chain([127, 128, 191, 192, 319, 320, 512, 831, 832, 1023, 1999, 2000])
    {
        let profile = [Profile::Dense, Profile::Balanced, Profile::Robust][length % 3];
        let (strands, plan) = try_pack(&data, |o| (o.length, o.profile) = (length, profile)).unwrap();
        assert_within_default_limits(&strands, length, plan.header_strands);
        assert_restores(&strands, &data);
    }
}

#[test]
fn profiles_carry_their_payload_and_keep_the_density() {
    let data = random(4, 19_456);
    for (profile, payload) in [(Profile::Dense, 34), (Profile::Balanced, 30), (Profile::Robust, 26)] {
        let (strands, plan) = try_pack(&data, |o| (o.profile, o.density) = (profile, Some(1.0))).unwrap();
        assert_eq!(plan.payload_bytes, payload);
        assert!((1035..=1037).contains(&strands.len()) && plan.header_strands <= 16);
    }
}

#[test]
fn strands_of_zeros_look_unrelated() {
    let strands = pack(&[0; 20_000], |o| o.compress = false);
    let mut seen = HashSet::new();
    assert!(strands.iter().all(|strand| (0..=120).all(|at| seen.insert(&strand[at..at + 30]))));
}

#[test]
fn threads_and_memory_change_nothing() {
    let data = random(5, 400_000);
    let packed = |threads, memory| {
        pack(&data, |o| (o.block_strands, o.resources.threads, o.resources.memory) = (1000, threads, memory))
    };
    let strands = packed(1, 1 << 30);
    assert!(packed(3, 1 << 30) == strands && packed(2, 1 << 20) == strands);
}

#[test]
fn shuffled_noisy_reads_come_back_through_scratch_files() {
    let data = random(6, 700_000);
    let strands = pack(&data, |o| o.block_strands = 4000);
    let reads = reads(&strands, |o| (o.depth, o.substitution, o.loss) = (2.0, 0.008, 0.05));
    let (recovery, mut restored) = (recover(&reads.join("\n"), |o| o.resources.memory = 1 << 20), Vec::new());
    recovery.write_to(&mut restored).unwrap();
    assert!(restored == data && recovery.report().strands.searched > 0);
}

#[test]
fn reading_stops_once_the_data_is_whole_unless_thorough() {
    let data = random(7, 5000);
    let text = (pack(&data, |_| ()).join("\n") + "\n").repeat(600);
    let early = assert_text_restores(&text, &data);
    let thorough = recover(&text, |o| o.thorough = true);
    assert!(!early.read_to_end && early.reads_total * 2 < thorough.report().reads_total);
    assert_eq!(thorough.report().reads_total, text.lines().count() as u64);
}
