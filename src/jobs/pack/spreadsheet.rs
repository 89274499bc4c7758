//! CSV cells that a spreadsheet shows as they are.

/// The months, which a spreadsheet takes for a date beside a number: in English, German, French and Spanish.
const MONTHS: &str = "january february march april may june july august september october november december \
                      januar februar märz mrz mai juni juli oktober dezember janvier février mars avril juin \
                      juillet août décembre enero abril agosto diciembre";
/// The words that a spreadsheet takes for a truth value: in English, German and French.
const TRUTH_VALUES: [&str; 6] = ["true", "false", "wahr", "falsch", "vrai", "faux"];
/// The letters that numbers and times may hold: 1e5, 3pm, 2024-01-02T03:04Z.
const MARKS: [&str; 7] = ["e", "a", "p", "am", "pm", "t", "z"];

/// `text` as one cell. What a spreadsheet would turn into something else gets an apostrophe in front.
pub(crate) fn cell(text: &str) -> String {
    let text = if stays_text(text) { text.to_owned() } else { format!("'{text}") };
    // Where the decimal mark is a comma, cells are split at semicolons.
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Whether no spreadsheet would take `text` for a formula, a number, a date or a truth value.
pub(super) fn stays_text(text: &str) -> bool {
    let text = text.to_lowercase();
    let starts_with_letter = text.starts_with(char::is_alphabetic);
    let is_month = |word: &str| word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word));
    let is_part_of_value = |word: &str| {
        word.is_empty()
            || (is_month(word) && text.contains(char::is_numeric))
            || (MARKS.contains(&word) && !starts_with_letter)
    };
    !(text.starts_with(['=', '+', '-', '@', '#', '\'', '"'])
        || text.starts_with(char::is_whitespace)
        || TRUTH_VALUES.contains(&text.trim_end())
        || text.split(|character: char| !character.is_alphabetic()).all(is_part_of_value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_looks_like_a_value_gets_an_apostrophe() {
        for name in [
            "=1+1",
            "+x",
            "-rf",
            "@SUM(A1)",
            " =A1",
            "#REF!",
            "'x",
            "007",
            "1.50",
            "12e34567",
            "1E-5",
            "50%",
            "$5",
            "(1)",
            "2024-01-02",
            "2024-01-02T03:04Z",
            "3:15 PM",
            "MARCH1",
            "Sept-2",
            "1dec2024",
            "3 Okt",
            "TRUE",
        ] {
            assert_eq!(cell(name), format!("'{name}"));
        }
        for name in
            ["photos", "march", "marketing1", "a", "e1", "2024.pdf", "12e3456f", "run 2", ".profile", "é"]
        {
            assert_eq!(cell(name), name);
        }
    }

    #[test]
    fn separators_and_quotes_stay_in_their_cell() {
        assert_eq!(
            ["x,y", "x;=A1", "say \"x\"", "1,5"].map(cell),
            ["\"x,y\"", "\"x;=A1\"", "\"say \"\"x\"\"\"", "\"'1,5\""]
        );
    }
}
