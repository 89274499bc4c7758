use super::emissions::{Emission, Emissions};
use super::pair_hmm::{PairHmm, Step};
use super::*;

use crate::reader::input::End;

use crate::dna::testing::{noisy, random_bases};
use crate::format::strand::{Codec, Planes};
use crate::reader::testing::{header, strand};
use crate::support::simd::{Cpu, Plain, with_cpu};

fn model(length: usize) -> ErrorModel {
    ErrorModel::learn(&ErrorProfile::default(), length, 1)
}

/// The forward algorithm over the whole matrix, for a read whose start is exact and whose end is open.
fn plain_likelihood(strand: &[u8], observation: &Observation, model: &ErrorModel) -> f64 {
    const BEFORE: isize = 8;
    let mut emissions = Emissions::default();
    emissions.set(observation, model);
    let chance =
        |row, base: u8, at: usize| f64::from(emissions.band(row, base.into(), at as isize - BEFORE)[0]);
    let (burst, [clean_accuracy, burst_accuracy]) =
        (f64::from(model.burst), <[f32; 2]>::from(model.accuracy()).map(f64::from));
    let places = observation.symbols.len() + 3 * BEFORE as usize;
    let start = |at: usize| {
        if at < 2 * BEFORE as usize { f64::from(model.end_chance(at as isize - BEFORE)) } else { 0.0 }
    };
    let (mut clean, mut erred, mut total): (Vec<f64>, _, _) =
        ((0..places).map(start).collect(), vec![0.0; places], 0.0);
    for &base in strand {
        let (mut matched, mut wrong) = (vec![0.0; places], vec![0.0; places]);
        for at in 0..places - 1 {
            let before_error = clean[at] + burst * erred[at];
            matched[at + 1] +=
                (clean[at] + burst_accuracy / clean_accuracy * erred[at]) * chance(Emission::Match, base, at);
            wrong[at + 1] += before_error * chance(Emission::Substitution, base, at);
            wrong[at] += before_error * chance(Emission::Deletion, base, at);
        }
        total = matched.iter().chain(&wrong).sum();
        erred.clone_from(&wrong);
        for at in 0..places - 2 {
            let once = (matched[at] + burst * wrong[at]) * chance(Emission::Insertion, 0, at);
            erred[at + 1] += once;
            erred[at + 2] += once * burst * chance(Emission::Insertion, 0, at + 1);
        }
        clean = matched;
    }
    total.ln()
}

#[inline(always)]
fn banded_likelihood<C: Cpu>(cpu: C, strand: &[u8], observation: &Observation, model: &ErrorModel) -> f64 {
    let (mut hmm, mut nats) = (PairHmm::default(), 0.0);
    hmm.reset(observation, model, strand.len(), false);
    for (position, &base) in strand.iter().enumerate() {
        let mut likelihoods = [[1.0; 4]];
        hmm.weigh(cpu, model, position, &mut likelihoods);
        nats += likelihoods[0][usize::from(base)].ln();
        hmm.advance(cpu, model, &[Step::new(0, base.into())]);
        hmm.recentre(cpu, model, position, 0);
    }
    nats
}

#[test]
fn the_banded_pair_hmm_equals_the_plain_one() {
    let (mut rng, model) = (fastrand::Rng::with_seed(1), model(150));
    for rate in [0.001, 0.03, 0.08].repeat(8) {
        let strand = random_bases(&mut rng, 150);
        let observation = Observation::new(noisy(&mut rng, &strand, rate), [End::EXACT, End::open(0)], 0);
        let (plain, banded) = (
            plain_likelihood(&strand, &observation, &model),
            banded_likelihood(Plain, &strand, &observation, &model),
        );
        assert!(plain > 100.0 && (plain - banded).abs() < 0.02, "{plain} and {banded}");
        assert_eq!(with_cpu!(|cpu| banded_likelihood(cpu, &strand, &observation, &model)), banded);
    }
}

/// The strand that a search finds with evidence enough.
fn searched(codec: &Codec, observations: &[Observation], width: usize) -> Option<Vec<u8>> {
    let (mut beam, mut planes, mut work) = (Beam::default(), Planes::default(), codec.workspace());
    let problem = Problem { tree: &codec.tree(), models: &[model(150)], observations, length: 150 };
    let is_strand = |bases: &Vec<u8>| {
        planes.read(Plain, bases);
        codec.decode(&planes, &mut work).is_some()
    };
    beam.search(problem, Breadth::plain(width))
        .then(|| beam.words(codec.final_check_nats().into(), 3.0).map(|(bases, _)| bases).find(is_strand))?
}

#[test]
fn the_beam_finds_a_strand_from_any_mix_of_observations_and_none_in_junk() {
    let (mut rng, codec) = (fastrand::Rng::with_seed(2), Codec::new(header(1).layout).unwrap());
    let cropped = |missing| End { missing, is_open: false };
    for slot in 0..6 {
        let strand = strand(&mut rng, &codec, slot);
        let whole =
            (0..6).map(|_| Observation::new(noisy(&mut rng, &strand, 0.05), [End::EXACT; 2], 0)).collect();
        let fragment =
            |start: usize| Observation::near(strand[start..start + 70].to_vec(), start as i32 + 2, 150, 0);
        let gapped = [&strand[..73], &[3 << 2; 3], &strand[76..]].concat();
        let mates = vec![Observation::new(gapped, [End::EXACT; 2], 0)];
        let mut partly_good = |good: std::ops::Range<usize>| {
            let mut read = random_bases(&mut rng, 150);
            read[good.clone()].copy_from_slice(&strand[good]);
            Observation::near(read, 0, 150, 0)
        };
        let clipped = [0..60, 0..100, 30..110, 50..150, 90..150].map(&mut partly_good).to_vec();
        let ends_lost = vec![Observation::new(strand[4..147].to_vec(), [4, 3].map(cropped), 0)];
        for (name, observations) in [
            ("whole", whole),
            ("fragments", [0, 40, 80].map(fragment).to_vec()),
            ("mates", mates),
            ("clipped", clipped),
            ("cropped", ends_lost),
        ] {
            assert_eq!(searched(&codec, &observations, 64).as_ref(), Some(&strand), "{name}");
        }
        let junk = Observation::new(random_bases(&mut rng, 150), [End::EXACT; 2], 0);
        assert_eq!(searched(&codec, &[junk], 64), None);
    }
}
