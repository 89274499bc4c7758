//! File names: bytes in the archive, paths on disk, harmless text on a screen.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// Whether `name` can only mean an entry of the folder it is in.
pub(super) fn is_plain(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..") && !name.contains(&b'/') && !name.contains(&0)
}

/// Text with `?` for whatever is not UTF-8 or could steer a terminal. It is never longer than `bytes`,
/// so the limit on paths also bounds their memory.
pub(super) fn printable(bytes: &[u8]) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.extend(chunk.valid().chars().map(|c| if steers(c) { '?' } else { c }));
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// `path` as it may appear in a message.
pub(super) fn shown(path: &Path) -> PathBuf {
    printable(path.as_os_str().as_encoded_bytes()).into()
}

/// The bytes to store for a name on disk, if it has any.
pub(super) fn to_bytes(name: &OsStr) -> Option<&[u8]> {
    if cfg!(unix) { Some(name.as_encoded_bytes()) } else { name.to_str().map(str::as_bytes) }
}

/// The relative path for plain names joined by `/`, if this system can hold it.
#[cfg(unix)]
pub(super) fn to_path(stored: &[u8]) -> Option<&Path> {
    Some(Path::new(<OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(stored)))
}

/// The relative path for plain names joined by `/`, if this system can hold it.
#[cfg(not(unix))]
pub(super) fn to_path(stored: &[u8]) -> Option<&Path> {
    str::from_utf8(stored).ok().filter(|path| path.split('/').all(suits_windows)).map(Path::new)
}

/// Windows reads some names as drives, streams, parents or devices.
#[cfg(any(not(unix), test))]
fn suits_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let device = matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric));
    !device && !name.ends_with(['.', ' ']) && !name.contains(|c| c < ' ' || r#"\:*?"<>|"#.contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_single_components_are_plain() {
        for name in ["", ".", "..", "/", "/etc", "a/b", "../a", "a\0"] {
            assert!(!is_plain(name.as_bytes()), "{name:?}");
        }
        for name in ["a", "...", "-", ".hidden", "a\\b", "é"] {
            assert!(is_plain(name.as_bytes()), "{name:?}");
        }
    }

    #[test]
    fn printable_text_cannot_steer_a_terminal() {
        assert_eq!(printable(b"a\x1b[2J\n\xff\xe2\x80\xae\xc3\xa9"), "a?[2J???é");
    }

    #[test]
    fn windows_gets_no_drives_devices_or_separators() {
        for name in ["C:", "..\\a", "nul.txt", "Com1", "a.", ".. "] {
            assert!(!suits_windows(name), "{name:?}");
        }
        assert!(suits_windows("common.txt"));
    }
}
