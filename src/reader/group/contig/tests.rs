use super::*;
use crate::dna::bases::reverse_complement;
use crate::dna::symbols::UNKNOWN;
use crate::dna::testing::{noisy, random_bases};
use crate::reader::testing::{backlog, budget, either_way, settings};

/// The drafts of all contigs of several reads.
fn drafts(reads: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let fragments = Fragments::new(&backlog(reads), &budget(), &settings()).unwrap();
    let (mut taken, mut drafts) = (Taken::new(&fragments, &budget()).unwrap(), Vec::new());
    let grower = Grower { fragments: &fragments, clips: &Clips::default(), longest: 600 };
    for fragment in 0..fragments.list.len() as u32 {
        let origin = taken.origin(&fragments, fragment).filter(|&origin| !taken.has(origin, &fragments));
        if let Some((origin, contig)) = origin.and_then(|origin| Some((origin, grower.grow(origin, &taken)?)))
        {
            grower.take(origin, &contig, 0..contig.draft.len(), &mut taken);
            drafts.extend((contig.depth > 1).then_some(contig.draft));
        }
    }
    drafts
}

/// Of 40 strands with so many reads each, those that some draft holds without error, and the number of drafts.
fn assembled(depth: usize, read: impl Fn(&mut fastrand::Rng, &[u8]) -> Vec<u8>) -> (usize, usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let strands = [(); 40].map(|()| random_bases(&mut rng, 150));
    let make = |index: usize| {
        let read = read(&mut rng, &strands[index % 40]);
        either_way(&mut rng, read)
    };
    let drafts = drafts(&(0..40 * depth).map(make).collect::<Vec<_>>());
    let holds = |strand: &[u8]| drafts.iter().any(|draft| draft.windows(150).any(|window| window == strand));
    (
        strands.iter().filter(|strand| holds(strand) || holds(&reverse_complement(strand))).count(),
        drafts.len(),
    )
}

#[track_caller]
fn assert_assembles((whole, drafts): (usize, usize)) {
    assert!(whole >= 36 && drafts <= 60, "{whole} strands in {drafts} drafts");
}

#[test]
fn short_fragments_add_up_to_their_strands() {
    assert_assembles(assembled(30, |rng, strand| {
        let end = rng.usize(30..200);
        noisy(rng, &strand[end.saturating_sub(80)..end.min(150)], 0.003)
    }));
}

#[test]
fn junk_is_clipped_wherever_a_read_turns_to_it() {
    assert_assembles(assembled(20, |rng, strand| {
        let (mut read, junk) = (strand.to_vec(), rng.usize(..90));
        let span = [0..junk, 150 - junk..150][rng.usize(..2)].clone();
        read[span].copy_from_slice(&random_bases(rng, junk));
        read
    }));
}

#[test]
fn a_tail_of_g_in_most_reads_does_not_outvote_the_strand() {
    assert_assembles(assembled(30, |rng, strand| {
        let good = if rng.u8(..5) == 0 { 150 } else { rng.usize(40..130) };
        [&strand[..good], &vec![2; 150 - good]].concat()
    }));
}

#[test]
fn an_n_is_filled_from_other_reads() {
    assert_assembles(assembled(20, |rng, strand| {
        strand.iter().map(|&base| if rng.u8(..5) == 0 { UNKNOWN << 2 } else { base }).collect()
    }));
}

#[test]
fn a_primer_joins_no_strands_and_errors_are_outvoted() {
    let primer = random_bases(&mut fastrand::Rng::with_seed(2), 40);
    assert_assembles(assembled(16, |rng, strand| {
        noisy(rng, &[&primer[..20], strand, &primer[20..]].concat(), 0.03)
    }));
}

#[test]
fn a_contig_ends_where_its_reads_go_on_into_other_strands() {
    let mut rng = fastrand::Rng::with_seed(4);
    let strands = [(); 40].map(|()| random_bases(&mut rng, 150));
    let mut ligated = |_| {
        let molecule = [(); 4].map(|()| &strands[rng.usize(..40)][..]).concat();
        noisy(&mut rng, &molecule, 0.02)
    };
    let drafts = drafts(&(0..200).map(&mut ligated).collect::<Vec<_>>());
    let of_one_strand = drafts.iter().filter(|draft| (150..200).contains(&draft.len())).count();
    assert!(of_one_strand >= 36 && drafts.len() <= 80, "{of_one_strand} of {}", drafts.len());
}

#[test]
fn one_read_that_goes_round_a_circle_is_many_fragments_that_lead_across_every_place() {
    let mut rng = fastrand::Rng::with_seed(3);
    let circle = random_bases(&mut rng, 150).repeat(6);
    let fragments = Fragments::new(&backlog(std::slice::from_ref(&circle)), &budget(), &settings()).unwrap();
    assert!((0..6).all(|fragment| fragments.symbols(fragment).len() == 150));
    let is_held = |stretch: &[u8]| {
        let holds = |part: &[u8]| part.iter().zip(stretch).all(|(symbol, base)| symbol & 3 == *base);
        (0..6).any(|fragment| fragments.symbols(fragment).windows(stretch.len()).any(holds))
    };
    assert!(circle[..250].windows(100).all(is_held));
}
