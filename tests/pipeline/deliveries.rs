//! Seeded deliveries: an archive, a sequencer, and mishaps from the bench, the run or a pipeline.
//!
//! Each is so deep that its good stretches hold the data with room to spare, so each must restore with no flag.

use strandpack::Profile;

use crate::wet_lab::*;

/// What befalls each molecule before it is read, or each read afterwards.
type Mishap = (&'static str, fn(&Lab, &str) -> String);

const OF_MOLECULES: [Mishap; 9] = [
    ("unharmed", |_, molecule| molecule.to_owned()),
    ("spacers", |lab, molecule| lab.junk(lab.below(30)) + molecule + &lab.junk(lab.below(30))),
    ("a kit's tail", |lab, molecule| {
        molecule.to_owned() + &lab.junk(9 + lab.below(6)).replace('A', "C").replace('G', "T")
    }),
    ("a tail of A", |lab, molecule| molecule.to_owned() + &"A".repeat(lab.below(60))),
    ("stalled synthesis", |lab, molecule| {
        molecule[lab.below(2) * lab.below(molecule.len() - 30)..].to_owned()
    }),
    ("a chimera", |lab, molecule| {
        molecule[..molecule.len() - lab.below(2) * lab.below(60)].to_owned() + &lab.molecules(0.02)[0][70..]
    }),
    ("a hairpin", |lab, molecule| molecule.to_owned() + &lab.junk(6) + &flip(molecule)),
    ("a circle", |lab, molecule| molecule.repeat(3)[lab.below(40)..].to_owned()),
    (
        "mostly foreign",
        |lab, molecule| if lab.below(2) == 0 { lab.junk(molecule.len()) } else { molecule.to_owned() },
    ),
];

const OF_READS: [Mishap; 7] = [
    ("masking", |lab, read| read.chars().map(|base| if lab.below(8) == 0 { 'N' } else { base }).collect()),
    ("fading", |lab, read| spoil_the_end(lab, read, |count| lab.junk(count))),
    ("a tail of G", |lab, read| spoil_the_end(lab, read, |count| "G".repeat(count))),
    ("padding with N", |_, read| format!("{read:N<400}")),
    ("a bubble", |lab, read| {
        let at = lab.below(read.len() - 20);
        read[..at].to_owned() + &lab.junk(20) + &read[at + 20..]
    }),
    ("a bad start", |lab, read| {
        let count = lab.below(2) * lab.below(25);
        lab.junk(count) + &read[count..]
    }),
    ("writing backwards", |_, read| read.chars().rev().collect()),
];

fn spoil_the_end(lab: &Lab, read: &str, junk: impl Fn(usize) -> String) -> String {
    let count = lab.below(3).min(1) * lab.below(read.len() / 2);
    read[..read.len() - count].to_owned() + &junk(count)
}

/// Makes delivery `number`, and says what it is if it does not restore. Each 63 in a row have every two mishaps together.
fn failure(number: usize) -> Option<String> {
    let mut rng = fastrand::Rng::with_seed(number as u64);
    let profile = [Profile::Dense, Profile::Balanced, Profile::Robust][rng.usize(..3)];
    let (length, primers) = ([110, 150][rng.usize(..2)], rng.bool());
    let lab = Lab::new(number as u64, 1500, |o| {
        (o.profile, o.length, o.primers) = (profile, length, primers.then(|| PRIMERS.parse().unwrap()))
    });
    let ((bench, of_molecule), (run, of_read)) = (OF_MOLECULES[number % 9], OF_READS[number % 7]);
    let molecules: Vec<_> = lab.molecules(36.0).iter().map(|molecule| of_molecule(&lab, molecule)).collect();
    let is_paired = rng.bool();
    if is_paired {
        let pair =
            |molecule: &String| lab.pair(molecule, 200, TRUSEQ_ADAPTERS).map(|mate| of_read(&lab, &mate));
        lab.write_pairs(&molecules.iter().map(pair).collect::<Vec<_>>());
    } else {
        let read = |molecule: &String| of_read(&lab, &lab.pore(&lab.either_way(molecule)));
        lab.write_reads("run", &molecules.iter().map(read).collect::<Vec<_>>());
    }
    let mut restored = Vec::new();
    let error = lab.recover(|_| ()).write_to(&mut restored).err();
    assert!(error.is_some() || restored == lab.data, "wrong bytes in delivery {number}");
    error.map(|error| {
        format!(
            "{number}: {profile}, {length} nt, primers {primers}, pairs {is_paired}, {bench}, {run}: {error}"
        )
    })
}

/// `DELIVERIES=FIRST..END` tries other numbers.
#[test]
fn partly_good_reads_restore_whatever_befell_them() {
    let numbers = std::env::var("DELIVERIES").unwrap_or("0..21".into());
    let (first, end) = numbers.split_once("..").unwrap();
    let failures: Vec<_> = (first.parse().unwrap()..end.parse().unwrap()).filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {numbers} failed:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn mates_keep_what_the_other_lost_and_may_be_joined_by_n() {
    let lab = Lab::new(1, 3000, |_| ());
    let cropped = |pair: &[String; 2]| pair.each_ref().map(|mate| mate[10..].to_owned());
    lab.write_pairs(&lab.pairs(6.0, 200).iter().map(cropped).collect::<Vec<_>>());
    lab.assert_restores();
    for (cycles, seam) in [(110, 10), (110, 0), (74, 10)] {
        let joined = |[first, second]: &[String; 2]| format!("{first}{}{}", "N".repeat(seam), flip(second));
        lab.write_reads("joined", &lab.pairs(8.0, cycles).iter().map(joined).collect::<Vec<_>>());
        lab.assert_restores();
    }
}
