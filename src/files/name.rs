//! File names: bytes in the archive, paths on disk.

use std::ffi::OsStr;
use std::path::Path;

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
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
    fn windows_gets_no_drives_devices_or_separators() {
        for name in ["C:", "..\\a", "nul.txt", "Com1", "a.", ".. "] {
            assert!(!suits_windows(name), "{name:?}");
        }
        assert!(suits_windows("common.txt"));
    }
}
