//! The value of an option as a user gives it, and how it becomes that of a field.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use strum::VariantNames;

use crate::jobs::pack::GC_ADVICE;
use crate::support::error::choice_of;
use crate::{Duplications, Effort, Error, Format, Profile, Spectrum, Synthesis};

/// The command gives only text. Python's objects become the first variant that takes them.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "python", derive(pyo3::FromPyObject))]
#[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python gives the other variants"))]
pub(crate) enum Value {
    Switch(bool),
    Whole(u64),
    Number(f64),
    /// Any text, which as a file's name need not be UTF-8.
    Text(PathBuf),
    /// A `Measurement`, by the text of its channel file.
    Measured {
        #[cfg_attr(feature = "python", pyo3(attribute("_channel_json")))]
        channel_json: String,
    },
    /// A pair, or the values of an option that may be repeated.
    List(Vec<Value>),
}

impl Value {
    /// A word or a number as it is written; `None` for anything else.
    pub(super) fn word(&self) -> Option<String> {
        match self {
            Self::Whole(number) => Some(number.to_string()),
            Self::Number(number) => Some(number.to_string()),
            Self::Text(text) => Some(text.to_string_lossy().into_owned()),
            Self::Switch(_) | Self::Measured { .. } | Self::List(_) => None,
        }
    }

    /// The items of a list. Any other value is its only item.
    pub(super) fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// The items as the command takes them in one word, with the `separator` between them.
    pub(super) fn joined(&self, separator: &str) -> Option<String> {
        Some(self.items().iter().map(Self::word).collect::<Option<Vec<_>>>()?.join(separator))
    }

    pub(super) fn parse<T: FromStr>(&self) -> Option<T> {
        self.word()?.trim().parse().ok()
    }

    /// The value of `T` that has this name.
    pub(super) fn one_of<T: FromStr + VariantNames>(&self) -> Result<T, String> {
        self.parse().ok_or_else(choice_of::<T>)
    }
}

/// A type that an option can have.
pub(crate) trait FromValue: Sized {
    /// The error says what to give instead.
    fn from_value(value: &Value) -> Result<Self, String>;
}

/// A size, as in `4096`, `512M` and `64MiB` (powers of 1024) or `1.5GB` (powers of 1000).
pub(super) struct Bytes(pub(super) u64);

/// Implements [`FromValue`] for each type before an arrow, by the function after it.
macro_rules! from_value {
    ($($($type:ty),+ => $convert:expr;)+) => {$($(
        impl FromValue for $type {
            fn from_value(value: &Value) -> Result<Self, String> {
                let convert: fn(&Value) -> Result<Self, String> = $convert;
                convert(value)
            }
        }
    )+)+};
}

from_value! {
    usize, u64, u32, i32 => |value| value.parse().or_give("a whole number from 0");
    f64 => |value| value.parse().or_give("a number");
    bool => |value| switch(value).or_give("True or False");
    String => |value| value.word().or_give("a string");
    Vec<String> => |value| words(value).or_give("strings");
    PathBuf => |value| path(value).or_give("a path");
    Vec<PathBuf> => |value| value.items().iter().map(PathBuf::from_value).collect();
    Bytes => |value| value.word().as_deref().and_then(bytes).map(Bytes).or_give("a size such as 4096, 512M, 64MiB or 1.5GB");
    (f64, f64) => |value| percentages(value).ok_or_else(|| GC_ADVICE.to_owned());
    RangeInclusive<usize> => |value| lengths(value).or_give("two lengths such as 19-99, or one");
    Profile, Format, Effort, Synthesis, Spectrum => Value::one_of;
    Duplications => |value| value.word().unwrap_or_default().parse().map_err(advice_of);
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Self, String> {
        T::from_value(value).map(Some)
    }
}

/// Turns a value that could not be read into the advice for it.
pub(super) trait OrGive<T> {
    fn or_give(self, what: impl Display) -> Result<T, String>;
}

impl<T> OrGive<T> for Option<T> {
    fn or_give(self, what: impl Display) -> Result<T, String> {
        self.ok_or_else(|| format!("give {what}"))
    }
}

/// The error of a `FromStr` of this crate, without the option's name.
pub(super) fn advice_of(error: Error) -> String {
    if let Error::Parameter { reason, .. } = error { reason } else { error.to_string() }
}

fn switch(value: &Value) -> Option<bool> {
    match *value {
        Value::Switch(is_on) => Some(is_on),
        Value::Whole(bit @ (0 | 1)) => Some(bit == 1),
        _ => value.parse(),
    }
}

fn path(value: &Value) -> Option<PathBuf> {
    if let Value::Text(path) = value { Some(path.clone()) } else { None }
}

/// Each item may itself be several words, with commas between them.
fn words(value: &Value) -> Option<Vec<String>> {
    let text = value.joined(",")?;
    Some(if value.items().is_empty() { Vec::new() } else { text.split(',').map(str::to_owned).collect() })
}

fn bytes(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let (prefix, base) = match unit.trim_start().as_bytes() {
        [] | [b'b'] => return number.parse().ok(),
        [prefix] | [prefix, b'i', b'b'] => (prefix, 1024f64),
        [prefix, b'b'] => (prefix, 1000f64),
        _ => return None,
    };
    let power = b"kmgt".iter().position(|known| known == prefix)? as i32 + 1;
    let bytes = (number.parse::<f64>().ok()? * base.powi(power)).round();
    (bytes < u64::MAX as f64).then_some(bytes as u64)
}

/// A pair, or `LO-HI`.
fn percentages(value: &Value) -> Option<(f64, f64)> {
    let (text, number) = (value.joined("-")?, |text: &str| text.trim().trim_end_matches('%').parse().ok());
    text.split_once('-').and_then(|(low, high)| number(low).zip(number(high)))
}

/// A pair, `LO-HI`, or one length for both ends.
fn lengths(value: &Value) -> Option<RangeInclusive<usize>> {
    let text = value.joined("-")?;
    let (low, high) = text.split_once('-').unwrap_or((&text, &text));
    Some(low.trim().parse().ok()?..=high.trim().parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_both_kinds_of_unit() {
        let sizes =
            ["0", "19456", "7 B", "512M", "2g", "64MiB", "1.5GB", "100 kB"].map(|text| bytes(text).unwrap());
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
            assert!(bytes(text).is_none(), "{text}");
        }
    }

    #[test]
    fn a_range_is_text_or_a_pair() {
        let text = |text: &str| Value::Text(text.into());
        let pair = Value::List(vec![Value::Number(42.5), Value::Whole(60)]);
        assert_eq!([&text("42.5-60%"), &pair].map(percentages), [Some((42.5, 60.0)); 2]);
        assert_eq!([&text("50"), &text("a-b")].map(percentages), [None; 2]);
        assert_eq!(
            [&text("19-99"), &Value::Whole(7), &pair].map(lengths),
            [Some(19..=99), Some(7..=7), None]
        );
    }
}
