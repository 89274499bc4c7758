//! JSON that is safe to print.

use serde::Serialize;

use super::Report;
use crate::support::printable::steers;

impl Report {
    /// The report as one JSON object, with the fields of these types.
    pub fn to_json(&self) -> String {
        to_json(self)
    }
}

/// Indented, with a last newline. Characters that steer a terminal are escaped even where JSON allows them.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    let plain = serde_json::to_string_pretty(value).expect("plain structs always serialise");
    let mut text = String::with_capacity(plain.len() + 1);
    for character in plain.chars().chain(['\n']) {
        // Newlines are indentation: those within strings are escaped already.
        if steers(character) && character != '\n' {
            text += &format!("\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steering_characters_are_escaped_and_kept() {
        let name = "a\n\x1b\x7f\u{9b}\u{202e}é";
        let text = to_json(&name);
        assert_eq!(text, "\"a\\n\\u001b\\u007f\\u009b\\u202eé\"\n");
        assert_eq!(serde_json::from_str::<String>(&text).unwrap(), name);
    }
}
