//! Numbers as people read them.

/// `1234567` as `1,234,567`.
pub(crate) fn count(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// With its sign, unless it is zero.
pub(crate) fn signed(number: i64) -> String {
    let sign = ["-", "", "+"][(number.signum() + 1) as usize];
    format!("{sign}{}", count(number.unsigned_abs()))
}

/// `1 file`, `2 files`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Exact below 10,000; above, in powers of 1000.
pub(crate) fn size(bytes: u64) -> String {
    if bytes < 10_000 {
        return counted(bytes, "byte");
    }
    let mut value = bytes as f64;
    for unit in ["kB", "MB", "GB"] {
        value /= 1000.0;
        if value < 999.95 {
            return format!("{value:.1} {unit}");
        }
    }
    format!("{:.1} TB", value / 1000.0)
}

/// A share of 1 in percent, with more decimals where it is small.
pub(crate) fn percent(share: f64) -> String {
    let value = 100.0 * share;
    let decimals = match value {
        0.0 | 100.0 => 0,
        ..0.0005 => return "under 0.001 %".to_owned(),
        ..0.1 => 3,
        ..1.0 => 2,
        _ => 1,
    };
    format!("{value:.decimals$} %")
}

/// `part` of `whole` in percent.
pub(crate) fn share(part: u64, whole: u64) -> String {
    percent(part as f64 / whole.max(1) as f64)
}

/// The value that `share` of a histogram's items do not pass; 0 if it has none.
pub(crate) fn quantile(histogram: &[(u32, u64)], share: f64) -> u32 {
    let (wanted, mut so_far) = (share * histogram.iter().map(|&(_, items)| items).sum::<u64>() as f64, 0);
    let is_reached = |&&(_, items): &&(u32, u64)| {
        so_far += items;
        so_far > 0 && so_far as f64 >= wanted
    };
    histogram.iter().find(is_reached).map_or(0, |&(value, _)| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped() {
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([-1200, 0, 7].map(signed), ["-1,200", "0", "+7"]);
        assert_eq!([counted(1, "file"), counted(0, "file")], ["1 file", "0 files"]);
    }

    #[test]
    fn sizes_round_into_the_next_unit() {
        let sizes = [1, 9999, 19_456, 999_999, 1 << 40].map(size);
        assert_eq!(sizes, ["1 byte", "9,999 bytes", "19.5 kB", "1.0 MB", "1.1 TB"]);
    }

    #[test]
    fn a_small_share_is_not_shown_as_none() {
        let shares = [0.0, 1e-7, 0.00042, 0.0042, 0.231, 1.0].map(percent);
        assert_eq!(shares, ["0 %", "under 0.001 %", "0.042 %", "0.42 %", "23.1 %", "100 %"]);
        assert_eq!(share(0, 0), "0 %");
    }
}
