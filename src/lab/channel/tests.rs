use super::*;
use crate::SimulateOptions;
use crate::lab::simulate::reads_of;

const GOLDEN: &str = include_str!("../../../fixtures/channel-1.json");

fn refusal(text: &str) -> String {
    Channel::from_json(text).unwrap_err().to_string()
}

#[test]
fn a_file_of_version_1_opens_and_is_written_as_it_was() {
    let channel = Channel::from_json(GOLDEN).unwrap();
    assert_eq!((channel.designs(), channel.length(), channel.to_json().as_str()), (400, 80, GOLDEN));
    let with_more = GOLDEN.replacen('{', "\u{feff}{\"a later field\": 1,", 1).replace('\n', "\r\n");
    assert_eq!(Channel::from_json(&with_more).unwrap(), channel);
}

#[test]
fn shares_are_read_back_to_the_last_bit() {
    let mut tables = Tables::clone(&Channel::from_json(GOLDEN).unwrap().tables);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        [tables.reversed, tables.distinct, tables.coverage[0].gc] = [(); 3].map(|()| rng.f64());
        assert_eq!(*Channel::from_json(&Channel::new(tables.clone()).to_json()).unwrap().tables, tables);
    }
}

#[test]
fn other_files_are_refused_with_their_reason() {
    assert!(refusal(&GOLDEN.replace("\"version\": 1", "\"version\": 2")).contains("version 2, newer"));
    assert!(refusal(&GOLDEN[..GOLDEN.len() / 2]).contains("damaged"));
    assert!(refusal(&GOLDEN.replace("\"length\": 80", "\"length\": 0")).contains("`length` is impossible"));
    assert!(
        ["", "{}", "{\"designs\": 3}", "ACGT"].iter().all(|text| refusal(text).contains("no channel file"))
    );
}

#[test]
fn a_file_with_any_number_changed_is_refused_or_can_be_simulated() {
    let mut rng = fastrand::Rng::with_seed(1);
    let digits: Vec<usize> =
        GOLDEN.match_indices(|letter: char| letter.is_ascii_digit()).map(|(at, _)| at).collect();
    for _ in 0..600 {
        let (at, number) =
            (digits[rng.usize(..digits.len())], ["0", "255", "65535", "4000000000"][rng.usize(..4)]);
        let start = GOLDEN[..at].trim_end_matches(|letter: char| letter.is_ascii_digit());
        let end = GOLDEN[at..].trim_start_matches(|letter: char| letter.is_ascii_digit());
        if let Ok(channel) = Channel::from_json(&[start, number, end].concat()) {
            let options = SimulateOptions { depth: 2.0, ..SimulateOptions::measured(channel) };
            assert!(
                reads_of(&["ACGGT".repeat(20), "N".into()], &options, |_, _| ()).is_ok(),
                "{number} at {at}"
            );
        }
    }
}

#[test]
fn a_burst_is_spelt_with_its_counts() {
    let burst = Burst::try_from("d12sr2".to_owned()).unwrap();
    assert_eq!((burst.0.len(), String::from(burst)), (15, "d12sr2".to_owned()));
    assert!(
        ["", "x", "d0", "d99999999999999999999", "7"]
            .iter()
            .all(|text| Burst::try_from(text.to_string()).is_err())
    );
}
