//! Text from outside, made harmless for a screen.

/// Whether a character can move the cursor, start a line or reorder the text around it.
pub(super) fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with U+FFFD for every character that steers.
pub(crate) fn printable(text: &str) -> String {
    text.replace(steers, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_steering_characters_are_replaced() {
        assert_eq!(printable("é\x1b[2J\n\u{9b}\u{202e}<b>"), "é�[2J���<b>");
    }
}
