//! Parsers for the values of options.

use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Error;

/// Bytes, as in `4096`, `512M` and `64MiB` (powers of 1024) or `1.5GB` (powers of 1000).
pub(super) fn size(text: &str) -> Result<u64, String> {
    let advice = || "give a size such as 4096, 512M, 64MiB or 1.5GB".to_owned();
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let factor = match unit.trim_start().as_bytes() {
        [] | [b'b'] => return number.parse().map_err(|_| advice()),
        [prefix, rest @ ..] => {
            let power = b"kmgt".iter().position(|known| known == prefix).ok_or_else(advice)? as i32 + 1;
            match rest {
                b"" | b"ib" => 1024f64.powi(power),
                b"b" => 1000f64.powi(power),
                _ => return Err(advice()),
            }
        }
    };
    let bytes = (number.parse::<f64>().map_err(|_| advice())? * factor).round();
    if bytes < u64::MAX as f64 { Ok(bytes as u64) } else { Err(advice()) }
}

/// Seconds, or a number with the unit `s`, `m` or `h`.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let (number, unit) =
        text.trim().split_at(text.trim().find(|c: char| c.is_alphabetic()).unwrap_or(text.trim().len()));
    let factor = [("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)]
        .into_iter()
        .find(|(name, _)| *name == unit);
    let seconds = number.trim().parse::<f64>().ok().zip(factor).map(|(number, (_, factor))| number * factor);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a time such as 90s, 20m or 2h".to_owned())
}

/// `LO-HI`, in percent.
pub(super) fn gc_range(text: &str) -> Result<(f64, f64), String> {
    let number = |text: &str| text.trim().trim_end_matches('%').parse().ok();
    let range = text.split_once('-').and_then(|(low, high)| number(low).zip(number(high)));
    range.ok_or_else(|| "give percentages LO-HI, as in 40-60".to_owned())
}

pub(super) fn price(text: &str) -> Result<f64, String> {
    let price = text.parse().ok().filter(|price| (0.0..1e12).contains(price));
    price.ok_or_else(|| "give a number such as 0.01, with no currency sign".to_owned())
}

/// A value that the library parses. The usage error names the option already.
pub(super) fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error| match error {
        Error::Parameter { reason, .. } => reason,
        other => other.to_string(),
    })
}

/// As [`parsed`], with the names listed for help and completion.
pub(super) fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + strum::VariantNames + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| parsed::<T>(&name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_both_kinds_of_unit() {
        let sizes =
            ["0", "19456", "7 B", "512M", "2g", "64MiB", "1.5GB", "100 kB"].map(|text| size(text).unwrap());
        assert_eq!(sizes, [0, 19_456, 7, 512 << 20, 2 << 30, 64 << 20, 1_500_000_000, 100_000]);
        for text in [
            "",
            "M",
            "-1",
            "1.5",
            "1..5G",
            "1e3",
            "3X",
            "1Mbit",
            "99999999999T",
            "18446744073709551616",
            "1é",
        ] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn ranges_and_prices_are_checked() {
        assert_eq!(gc_range("42.5-60%"), Ok((42.5, 60.0)));
        assert!(gc_range("50").is_err() && gc_range("a-b").is_err());
        assert_eq!(price("1e-3"), Ok(0.001));
        assert!(["-1", "NaN", "inf", "$1"].iter().all(|text| price(text).is_err()));
    }
}
