//! One strand at a time.

use strandpack::{DecodedStrand, Effort, PackOptions, Profile, RawRead, SimulateOptions, StrandCode};

use crate::support::*;

fn decode(code: &StrandCode, reads: &[String]) -> Option<DecodedStrand> {
    let reads: Vec<_> = reads.iter().map(|read| RawRead::new(read.as_bytes())).collect();
    code.decode(&reads, Effort::Normal).unwrap()
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_confidence_tells_right_strands_from_wrong_ones() {
    let options = with(|o: &mut PackOptions| (o.profile, o.length) = (Profile::Dense, 100));
    let code = StrandCode::new(&options, 300).unwrap().with_error_rates(0.01, 0.01, 0.01).unwrap();
    let (mut right, mut wrong, mut expected_wrong) = (0, 0.0, 0.0);
    for index in 0..200 {
        let payload = random(index, code.payload_bytes());
        let strand = code.encode(index, &payload).unwrap();
        let reads = reads(std::slice::from_ref(&strand), |o| {
            (o.seed, o.depth, o.substitution, o.insertion, o.deletion) = (index, 2.0, 0.01, 0.01, 0.01)
        });
        let Some(decoded) = decode(&code, &reads) else { continue };
        let is_right = (decoded.index, decoded.payload, decoded.strand) == (index, payload, strand);
        (right, wrong) = (right + u32::from(is_right), wrong + f64::from(!is_right));
        expected_wrong += 1.0 - decoded.confidence;
    }
    assert!(right > 160 && wrong <= 2.0 * expected_wrong + 2.0, "{right}, {wrong}, {expected_wrong}");
}

#[test]
fn duplications_are_undone_and_foreign_reads_give_nothing_sure() {
    let code = StrandCode::new(&PackOptions::default(), 1 << 20).unwrap();
    let strand = [code.encode(12_345, &random(1, code.payload_bytes())).unwrap()];
    let damages: [fn(&mut SimulateOptions); 2] =
        [|o| o.duplications = 2, |o| (o.duplications, o.longest_duplication) = (3, Some(32))];
    for damage in damages {
        assert_eq!(decode(&code, &reads(&strand, damage)[..1]).unwrap().strand, strand[0]);
    }
    let foreign = random_bases(&mut fastrand::Rng::with_seed(1), 150);
    for reads in [vec![], vec![String::new()], vec!["ACGT".into()], vec![foreign.repeat(9)]] {
        assert_eq!(decode(&code, &reads), None);
    }
    // Some strand is always near, but chance is a good enough reason for it.
    assert!(decode(&code, &vec![foreign; 5]).is_none_or(|decoded| decoded.confidence < 0.9));
    assert!(
        code.encode(1 << 20, &random(1, code.payload_bytes())).is_err() && code.encode(0, b"short").is_err()
    );
}
