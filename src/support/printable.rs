//! Text from outside, made harmless for a screen.

use std::path::{Path, PathBuf};

/// Whether a character can move the cursor, start a line or reorder the text around it.
pub(crate) fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with `?` for whatever steers or is not UTF-8. It is never longer than `text`, so a limit on
/// paths also bounds their memory.
pub(crate) fn printable(text: &(impl AsRef<[u8]> + ?Sized)) -> String {
    let mut line = String::with_capacity(text.as_ref().len());
    for chunk in text.as_ref().utf8_chunks() {
        line.extend(chunk.valid().chars().map(|character| if steers(character) { '?' } else { character }));
        line.extend(chunk.invalid().iter().map(|_| '?'));
    }
    line
}

/// `path` as it may appear in a message.
pub(crate) fn shown(path: &Path) -> PathBuf {
    printable(path.as_os_str().as_encoded_bytes()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_steering_characters_and_broken_utf8_are_replaced() {
        assert_eq!(printable("é\x1b[2J\n\u{9b}\u{202e}<b>"), "é?[2J???<b>");
        assert_eq!(printable(b"a\xff\xe2\x80\xc3\xa9"), "a???é");
    }
}
