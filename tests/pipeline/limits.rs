use strandpack::{Duplications, Error, PackOptions};

use crate::support::*;

#[test]
fn limits_hold_for_every_strand_with_its_primers() {
    let data = random(1, 4000);
    let strands = pack(&data, |o| {
        o.primers = Some("ACGTCAGGAATT,TGCATCGAGCAA".parse().unwrap());
        (o.gc, o.max_homopolymer, o.avoid) =
            ((48.0, 52.0), Some(2), vec!["gaattc".into(), "GGTCTC".into(), "ACGA".into()]);
    });
    for strand in &strands {
        let body = strand.strip_prefix("ACGTCAGGAATT").unwrap().strip_suffix("TTGCTCGATGCA").unwrap();
        assert!((72..=78).contains(&body.matches(['G', 'C']).count()) && longest_homopolymer(strand) <= 2);
        assert!(["GAATTC", "GGTCTC", "GAGACC", "ACGA", "TCGT"].iter().all(|motif| !strand.contains(motif)));
    }
    assert_restores(&strands, &data);
}

#[test]
fn impossible_options_name_themselves() {
    type Change = fn(&mut PackOptions);
    let cases: [(&str, Change); 13] = [
        ("--gc", |o| o.gc = (80.0, 90.0)),
        ("--gc", |o| o.gc = (50.1, 50.2)),
        ("--gc", |o| o.gc = (f64::NAN, 60.0)),
        ("--avoid", |o| o.avoid = vec!["AC".into()]),
        ("--avoid", |o| o.avoid = vec!["ACXT".into()]),
        ("--max-homopolymer", |o| (o.k, o.max_homopolymer) = (5, Some(1))),
        ("--length", |o| o.length = 79),
        ("--guards", |o| o.guards = Some(149)),
        ("-t", |o| o.t = Some(Duplications::UpTo(0))),
        ("-k", |o| o.k = 33),
        ("--parity", |o| o.parity = f64::INFINITY),
        ("--density", |o| o.density = Some(1.9)),
        ("--density", |o| o.density = Some(1e-300)),
    ];
    for (expected, change) in cases {
        let error = try_pack(&random(2, 3000), change).unwrap_err();
        assert!(matches!(error, Error::Parameter { name, .. } if name == expected), "{expected}: {error}");
    }
}

#[test]
fn the_default_homopolymer_limit_gives_way_for_long_duplications_and_says_so() {
    let data = random(3, 3000);
    let (strands, plan) = try_pack(&data, |o| (o.k, o.length) = (5, 900)).unwrap();
    assert!(plan.max_homopolymer > 3 && plan.warnings[0].contains("loosened"));
    assert!(strands.iter().all(|strand| longest_homopolymer(strand) <= plan.max_homopolymer));

    let (strands, plan) =
        try_pack(&data, |o| (o.k, o.length, o.max_homopolymer) = (2, 900, Some(3))).unwrap();
    assert!(plan.warnings.is_empty() && strands.iter().all(|strand| longest_homopolymer(strand) <= 3));
    assert_restores(&strands, &data);
}

#[test]
fn a_plan_tells_what_packing_gives() {
    for bytes in [300, 1000, 19_456, 700_000] {
        let (planned, packed) = (
            strandpack::plan(bytes, &PackOptions::default()).unwrap(),
            try_pack(&random(4, bytes as usize), |_| ()).unwrap().1,
        );
        assert!(
            planned.strands.abs_diff(packed.strands) <= 4 && planned.payload_bytes == packed.payload_bytes
        );
        assert!((0.0..3f64.log2() + 0.3).contains(&packed.bits.spare));
    }
    assert!(matches!(strandpack::plan(u64::MAX, &PackOptions::default()), Err(Error::Limit { .. })));
}
