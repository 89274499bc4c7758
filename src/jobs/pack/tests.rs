//! Verification, on texts that were spoiled after they were written.

use std::io::Write;

use super::compressed::compress;
use super::design::Design;
use super::encoder::Encoder;
use super::held::HeldText;
use super::ids::Ids;
use super::packer::encode_in_turn;
use super::screening::Screenings;
use super::verify::verify;
use super::*;
use crate::support::scratch::Budget;
use crate::{Error, Format};

#[test]
fn any_change_to_the_text_fails_verification_though_parity_would_mend_it() {
    let primers = Some("truseq".parse().unwrap());
    let options = PackOptions {
        primers,
        format: Format::Txt,
        block_strands: 40,
        compress: false,
        ..PackOptions::default()
    };
    let budget = Budget::new(1 << 24);
    let prepare = |byte| {
        let bytes = [byte; 3000];
        let (draft, input) =
            compress(String::new(), Inputs::Reader(Box::new(&bytes[..])), &options, &budget).unwrap();
        (draft.finish(true).unwrap(), input.sizes)
    };
    let ((stream, sizes), (other_stream, _)) = (prepare(1), prepare(2));
    let design = Design::new(&options, &sizes, &mut Screenings::new(None)).unwrap();
    let lines_of = |encoder: &Encoder| {
        let text = encode_in_turn(encoder, &options, &budget).unwrap().unwrap();
        String::from_utf8(text).unwrap().lines().map(str::to_owned).collect::<Vec<_>>()
    };
    let header = Ids::Alone.propose(design.header, &stream.hash(), &options, 0);
    let encoder = Encoder::new(header, &stream, &design, &options).unwrap();
    let verdict = |lines: &[String]| -> Result<(), Error> {
        let mut held = HeldText::new(&budget);
        writeln!(held, "{}", lines.join("\n")).unwrap();
        verify(&encoder, &held, &options)
    };
    let sound = lines_of(&encoder);
    verdict(&sound).unwrap();

    // Valid strands with this archive's id, and other bytes in them.
    let forged = lines_of(&Encoder::new(header, &other_stream, &design, &options).unwrap());

    let (data, last) = (design.numbers.of_slot(5) as usize - 1, sound.len() - 1);
    let fails = |spoil: &dyn Fn(&mut Vec<String>), expected: &str| {
        let mut lines = sound.clone();
        spoil(&mut lines);
        let message = verdict(&lines).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    };
    for line in [0, data, last] {
        let expected = format!("strand {} is not exact", line + 1);
        for at in [0, 90, 190] {
            let other = if sound[line].as_bytes()[at] == b'A' { "C" } else { "A" };
            fails(&|lines| lines[line].replace_range(at..=at, other), &expected);
            fails(&|lines| lines[line].replace_range(at..=at, "N"), &expected);
        }
    }
    fails(&|lines| drop(lines.remove(data)), "not in its place");
    fails(&|lines| lines.truncate(last), "ends after");
    fails(&|lines| lines.push(sound[last].clone()), "not in its place");
    fails(&|lines| lines[data].clone_from(&forged[data]), "block 1 carries other bytes");
    fails(&|lines| lines[last].clone_from(&forged[last]), "block 3 carries other bytes");
}

#[test]
fn order_sheets_and_small_sizedare_verified_by_default() {
    let verifies =
        |verify, format, bytes| PackOptions { verify, format, ..PackOptions::default() }.verifies(bytes);
    assert!(verifies(Verification::Auto, Format::Fasta, 16 << 20));
    assert!(!verifies(Verification::Auto, Format::Txt, (16 << 20) + 1));
    assert!(
        verifies(Verification::Auto, Format::Idt, 1 << 30)
            && verifies(Verification::Always, Format::Txt, 1 << 30)
    );
    assert!(!verifies(Verification::Never, Format::Csv, 0));
}
