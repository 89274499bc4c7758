//! Pools that only the crate's own encoders can make.

use super::*;
use crate::dna::bases;
use crate::format::header::{Header, record_of};
use crate::format::strand::{Codec, header};
use crate::io::reads::ReadFile;
use crate::jobs::report::Status;
use crate::reader::{Driver, Source};
use crate::support::scratch::Budget;
use crate::{Error, Format, PackOptions, Resources};

fn recovery_of(strands: &[Vec<u8>], thorough: bool) -> Result<Recovery> {
    Recovery::from_reader(&strands.join(&b'\n')[..], &UnpackOptions { thorough, ..UnpackOptions::default() })
}

fn header_of(text: &[u8]) -> Header {
    let mut driver = Driver::new(UnpackOptions::default().settings().unwrap(), &Budget::new(1 << 26));
    let mut source = Source::from_file(ReadFile::from_reader("strands", text).unwrap()).unwrap();
    source.feed(&mut driver, &Resources::default()).unwrap();
    driver.finish().unwrap().archives[0].header().unwrap()
}

fn header_strands(fields: [u64; 12]) -> Vec<Vec<u8>> {
    let strand =
        |seed| bases::to_letters(&header::encode(&header::tree(1), &record_of(fields), 0, seed, 150));
    (0..5).map(strand).collect()
}

#[test]
fn planted_wrong_strands_are_corrected_while_there_is_surplus() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut data, mut text) = (vec![0; 19_456], Vec::new());
    rng.fill(&mut data);
    crate::pack(&data[..], &mut text, &PackOptions { format: Format::Txt, ..PackOptions::default() })
        .unwrap();
    let header = header_of(&text);
    let codec = Codec::new(header.layout).unwrap();
    let is_header = |strand: &[u8]| strand.windows(2).all(|pair| pair[0] != pair[1]);
    let (headers, mut strands): (Vec<_>, Vec<_>) =
        text.trim_ascii().split(|&byte| byte == b'\n').map(<[u8]>::to_vec).partition(|s| is_header(s));
    let mut slots: Vec<usize> = (0..strands.len()).collect();
    rng.shuffle(&mut slots);
    let (mut work, mut payload) = (codec.workspace(), vec![0; header.layout.payload]);

    let parity = header.geometry.parity as usize;
    for (planted, restores) in [(1, true), (parity * 9 / 10, true), (parity + 1, false)] {
        for &slot in &slots[..planted] {
            rng.fill(&mut payload);
            strands[slot] =
                bases::to_letters(&codec.encode(&[((slot as u64, 0), &payload)], &mut work)[0].to_symbols());
        }
        let (recovery, mut restored) =
            (recovery_of(&[&headers[..], &strands].concat(), true).unwrap(), Vec::new());
        assert_eq!(recovery.write_to(&mut restored).is_ok(), restores);
        assert!(if restores {
            restored == data && recovery.report().strands.wrong == planted as u64
        } else {
            restored.is_empty()
        });
    }
}

#[test]
fn headers_that_cannot_be_followed_are_refused_with_their_reason() {
    let status =
        |fields| recovery_of(&header_strands(fields), false).map(|recovery| recovery.report().status);
    let fields = [1, 0, 150, 2, 2, 116, 17, 15, 3, 1, 650, 195];
    let with =
        |field: usize, value| std::array::from_fn(|index| if index == field { value } else { fields[index] });
    assert_eq!(status(fields).unwrap(), Status::TooFewStrands);
    assert_eq!(status(with(0, 2)).unwrap(), Status::NewerFormat);
    assert_eq!(status(with(2, 2047)).unwrap(), Status::Damaged);
    assert_eq!(status(with(7, 200)).unwrap(), Status::Damaged);
    assert!(matches!(
        status([1, 0, 150, 2, 2, 116, 16, 14, 3, (1 << 26) - 1, 2, 1]),
        Err(Error::Limit { .. })
    ));
}
