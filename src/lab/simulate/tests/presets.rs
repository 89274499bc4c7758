//! The statistics of `aged` and `photolithography`, against those of the published challenges.

use super::*;

const ADAPTER: &[u8] = b"AGATCGGAAGAGC";

/// The molecules of a preset, read whole and without the errors of PCR and sequencing.
fn as_stored(preset: SimulateOptions) -> SimulateOptions {
    SimulateOptions {
        paired_length: None,
        read_through: String::new(),
        substitution: 0.0,
        pcr_cycles: 0,
        ..preset
    }
}

/// Substitutions per base, in all and for each pair of letters.
struct Substituted {
    bases: f64,
    counts: HashMap<[u8; 2], f64>,
}

impl Substituted {
    fn count<'a>(reads: impl Iterator<Item = &'a [u8]>, truth: &[u8]) -> Self {
        let mut found = Self { bases: 0.0, counts: HashMap::new() };
        for (&called, &right) in reads.flat_map(|read| read.iter().zip(truth)) {
            found.bases += 1.0;
            if called != right {
                *found.counts.entry([right, called]).or_default() += 1.0;
            }
        }
        found
    }

    fn rate(&self) -> f64 {
        self.counts.values().sum::<f64>() / self.bases
    }

    fn share(&self, change: &[u8; 2]) -> f64 {
        self.counts[change] / self.bases / self.rate()
    }
}

#[test]
fn aged_fragments_have_the_lengths_cover_and_breaks_of_the_challenge() {
    let strands = strands(1000, 150);
    let mut places = HashMap::new();
    for strand in &strands {
        places.extend(strand.windows(20).enumerate().map(|(start, seed)| (seed, (strand, start))));
    }
    let options =
        SimulateOptions { synthesis: Synthesis::Exact, ct_tail: false, ..as_stored(SimulateOptions::aged()) };
    let reads = reads(&strands, &options);
    assert_eq!(reads.len(), 30_000);
    assert_near(total_bases(&reads) / 30_000.0, 74.3, 1.0);

    let (mut cover, mut at_purines, mut breaks, mut forward) = ([0.0; 150], 0.0, 0.0, 0.0);
    for read in reads.iter() {
        let Some(&(strand, start)) = places.get(&read.bases[..20]) else { continue };
        forward += 1.0;
        cover[start..][..read.bases.len()].iter_mut().for_each(|reads| *reads += 1.0);
        if start > 0 {
            breaks += 1.0;
            at_purines += f64::from(u8::from(b"AG".contains(&strand[start - 1])));
        }
    }
    assert_near(forward / 30_000.0, 0.5, 0.02);
    assert_near(at_purines / breaks, 0.878, 0.02);
    for (place, share) in [(0, 0.297), (25, 0.464), (75, 0.6), (125, 0.458), (149, 0.272)] {
        assert_near(cover[place] / forward, share, 0.025);
    }
}

#[test]
fn the_presets_read_as_many_distinct_molecules_as_the_challenges() {
    for (preset, length, distinct) in
        [(SimulateOptions::aged(), 150, 15.2), (SimulateOptions::photolithography(), 80, 44.2)]
    {
        let reads = reads(&strands(1000, length), &as_stored(preset));
        assert_near(copies(&reads).len() as f64 / 1000.0, distinct, 0.03 * distinct);
    }
}

#[test]
fn an_aged_fragment_ends_in_six_to_eight_bases_of_c_and_t() {
    let options =
        SimulateOptions { synthesis: Synthesis::Exact, reversed: 0.0, ..as_stored(SimulateOptions::aged()) };
    let reads = reads(&vec!["AG".repeat(60); 200], &options);
    let tails: Vec<usize> = reads
        .iter()
        .map(|read| read.bases.iter().rev().take_while(|base| b"CT".contains(base)).count())
        .collect();
    assert!(tails.iter().all(|tail| (6..=8).contains(tail)));
    assert_near(tails.iter().sum::<usize>() as f64 / tails.len() as f64, 7.0, 0.1);
}

#[test]
fn printed_copies_have_the_errors_of_the_challenge() {
    let strand = b"ACGT".repeat(100);
    let reads = reads(&[&strand], &SimulateOptions { synthesis: Synthesis::Printed, ..forward(10_000.0) });
    let whole: Vec<&[u8]> = reads.iter().map(|read| read.bases).filter(|read| read.len() == 400).collect();
    assert_near(whole.len() as f64 / 10_000.0, (1.0 - 0.0005695f64).powi(400), 0.015);
    assert_near(1.0 - total_bases(&reads) / 4e6, 0.00089, 0.0001);
    let substituted = Substituted::count(whole.into_iter(), &strand);
    assert_near(substituted.rate(), 0.001635, 0.0001);
    assert_near(substituted.share(b"AG") + substituted.share(b"TC"), 0.606, 0.03);
}

#[test]
fn photolithography_has_the_errors_of_the_challenge() {
    // In a strand of N, only substituted and inserted bases are letters.
    let options = SimulateOptions { synthesis: Synthesis::Photolithography, ..forward(20_000.0) };
    let reads = reads(&[[b'N'; 80]], &options);
    let letters = reads.iter().flat_map(|read| read.bases).filter(|&&base| base != b'N').count();
    assert_near(total_bases(&reads) / 20_000.0, 72.63, 0.12);
    assert_near(letters as f64 / 20_000.0, 2.535, 0.05);

    let steps = measured::PHOTOLITHOGRAPHY.steps;
    let (strand, mut random) = (b"ACGT".repeat(100_000), Rng::with_seed(1));
    let mut copy = strand.clone();
    mutation::Mutator::new(steps[0]).mutate(&mut copy, &mut random);
    let substituted = Substituted::count([&copy[..]].into_iter(), &strand);
    assert_near(substituted.rate(), 0.0252, 0.001);
    assert_near(substituted.share(b"GT"), 0.17, 0.015);

    // Each place holds its own number, so that a gap shows its length.
    let mut places: Vec<u8> = (0..100_000).map(|place| place as u8).collect();
    mutation::Mutator::new(steps[1]).mutate(&mut places, &mut random);
    let gaps: Vec<u8> =
        places.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]) - 1).filter(|&gap| gap > 0).collect();
    assert_near(places.len() as f64 / 1e5, 1.0 - 0.0823, 0.004);
    assert_near(gaps.iter().filter(|&&gap| gap == 1).count() as f64 / gaps.len() as f64, 0.797, 0.02);
}

#[test]
fn mates_share_the_errors_of_pcr_but_not_those_of_the_sequencer() {
    let strand = b"ACGT".repeat(30);
    let exact = SimulateOptions {
        synthesis: Synthesis::Exact,
        depth: 20_000.0,
        ..SimulateOptions::photolithography()
    };

    let sequenced = reads(&[&strand], &SimulateOptions { pcr_cycles: 0, ..exact.clone() });
    // The strand is its own reverse complement, so both mates read the same.
    let substituted = Substituted::count(sequenced.iter().map(|read| read.bases), &strand);
    assert_near(substituted.rate(), 0.00181, 0.0001);
    for (change, share) in [(b"AG", 0.2065), (b"CT", 0.1594), (b"GC", 0.0184)] {
        assert_near(substituted.share(change), share, 0.015);
    }

    let amplified = reads(&[&strand], &SimulateOptions { substitution: 0.0, ..exact });
    assert_near(
        Substituted::count(amplified.iter().map(|read| read.bases), &strand).rate(),
        0.001635,
        0.0001,
    );
    for pair in 0..20_000 {
        let (first, second) = (amplified.get(2 * pair).bases, amplified.get(2 * pair + 1).bases);
        let mut insert = second[..120].to_vec();
        reverse_complement(&mut insert);
        assert!(insert == first[..120] && first[120..].starts_with(ADAPTER) && second.len() == 150);
    }
}
