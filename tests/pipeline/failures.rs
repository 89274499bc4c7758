use strandpack::Error;

use crate::support::*;

#[test]
fn too_few_reads_say_how_many_more_and_that_many_do() {
    let data = random(1, 30_000);
    let strands = pack(&data, |_| ());
    let mut rng = fastrand::Rng::with_seed(1);
    let mut draw =
        |count| (0..count).map(|_| strands[rng.usize(..strands.len())].clone()).collect::<Vec<_>>();
    let first = draw(1000);
    let (recovery, mut output) = (recover(&first.join("\n"), |_| ()), Vec::new());
    let Err(Error::TooFewStrands { found, needed, more_strands, more_reads, .. }) =
        recovery.write_to(&mut output)
    else {
        panic!()
    };
    assert!(output.is_empty() && found + more_strands == needed && (1000..1010).contains(&needed));
    assert!(more_reads.unwrap() < 2000);
    assert_restores(&[first, draw(more_reads.unwrap())].concat(), &data);
}

#[test]
fn strands_that_are_gone_are_not_blamed_on_depth() {
    let reads = reads(&pack(&random(2, 10_000), |_| ()), |o| (o.depth, o.loss) = (30.0, 0.4));
    assert!(matches!(
        recover(&reads.join("\n"), |_| ()).verify(),
        Err(Error::TooFewStrands { more_reads: None, .. })
    ));
}

#[test]
fn a_few_strands_are_told_from_no_archive() {
    let strands = pack(&random(3, 19_456), |_| ());
    let has_repeats = |strand: &&String| longest_homopolymer(strand) > 1;
    let few: Vec<_> = strands.iter().filter(has_repeats).step_by(50).cloned().collect();
    assert!(matches!(recover(&few.join("\n"), |_| ()).verify(), Err(Error::TooFewHeaders { found: 17, .. })));

    let mut rng = fastrand::Rng::with_seed(3);
    let foreign: Vec<_> = (0..500).map(|_| random_bases(&mut rng, 150)).collect();
    let amplicon = reads(&foreign[..1], |o| (o.depth, o.substitution) = (500.0, 0.01));
    for reads in [foreign, amplicon] {
        assert!(matches!(
            recover(&reads.join("\n"), |_| ()).verify(),
            Err(Error::NoArchive { reads: 500, .. })
        ));
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn reads_past_all_hope_give_an_error() {
    let reads =
        reads(&pack(&random(4, 2000), |_| ()), |o| (o.depth, o.substitution, o.deletion) = (2.0, 0.08, 0.06));
    assert!(recover(&reads.join("\n"), |_| ()).verify().unwrap_err().is_unrestorable());
}
