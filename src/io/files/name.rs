//! File names: bytes in the archive, paths on disk.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// Which names a system's usual file systems hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// Any bytes.
    Unix,
    /// UTF-8. Names are one that differ only in case, or in whether an accent is a character of its own.
    Mac,
    /// Unicode. Names are one that differ only in case, and some are drives, streams or devices.
    Windows,
}

pub(super) const LOCAL: Naming = match (cfg!(windows), cfg!(target_vendor = "apple")) {
    (true, _) => Naming::Windows,
    (_, true) => Naming::Mac,
    _ => Naming::Unix,
};

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The bytes to store for a name on disk, if it has any.
pub(super) fn to_bytes(name: &OsStr) -> Option<&[u8]> {
    if cfg!(unix) { Some(name.as_encoded_bytes()) } else { name.to_str().map(str::as_bytes) }
}

/// The relative path for one of [`Naming::paths`].
pub(super) fn to_path(names: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(names).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(names).split('/').collect();
}

/// A name as this system holds it, but for any other that it clashes with.
pub(crate) fn local_name(name: &str) -> String {
    LOCAL.allowed(name.as_bytes())
}

/// Equal for names that this system takes for one.
#[cfg(feature = "cli")]
pub(crate) fn folded_locally(name: &OsStr) -> String {
    LOCAL.folded(&name.to_string_lossy())
}

/// Equal for names that any system takes for one.
pub(crate) fn folded_anywhere(name: &str) -> String {
    Naming::Mac.folded(name)
}

impl Naming {
    /// Equal for names that are one.
    fn folded(self, name: &str) -> String {
        // By way of capitals, the two small sigmas meet too.
        let caseless =
            |letter: char| letter.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
        match self {
            Self::Unix => name.to_owned(),
            Self::Mac => name.nfd().flat_map(caseless).nfd().collect(),
            Self::Windows => name.chars().flat_map(caseless).collect(),
        }
    }

    /// For each of an archive's paths, in which a folder comes before what it holds, the one to write it as. A name that
    /// this system forbids gets `_` for what is wrong with it, and one that is taken gets `~2`, `~3` and so on.
    pub(super) fn paths(self, stored: &[&[u8]]) -> Vec<Vec<u8>> {
        if self == Self::Unix {
            return stored.iter().map(|path| path.to_vec()).collect();
        }
        // No stand-in may take a name that the archive has.
        let own: HashSet<&[u8]> = stored.iter().copied().collect();
        let (mut given, mut taken) = (HashMap::<&[u8], String>::new(), HashMap::<String, u64>::new());
        let mut give = |path| {
            let (folder, name) = split_last(path);
            let folder = folder
                .and_then(|folder| given.get(folder))
                .map_or(String::new(), |folder| format!("{folder}/"));
            let name = self.allowed(name);
            let (stem, extension) =
                name.split_at(name.rfind('.').filter(|&dot| dot > 0).unwrap_or(name.len()));
            let mut local = format!("{folder}{name}");
            let first_choice = self.folded(&local);
            while taken.contains_key(&self.folded(&local))
                || local.as_bytes() != path && own.contains(local.as_bytes())
            {
                let number = taken.entry(format!("{first_choice}/")).or_insert(1);
                *number += 1;
                local = format!("{folder}{stem}~{number}{extension}");
            }
            taken.insert(self.folded(&local), 0);
            given.insert(path, local.clone());
            local.into_bytes()
        };
        stored.iter().map(|path| give(*path)).collect()
    }

    fn allowed(self, name: &[u8]) -> String {
        let name =
            name.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &"_".repeat(chunk.invalid().len()));
        let name: String = name.collect();
        if self != Self::Windows {
            return name;
        }
        let mut name = name.replace(|letter| letter < ' ' || r#"\:*?"<>|"#.contains(letter), "_");
        let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
        let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
        if matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
            || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
        {
            name.insert(0, '_');
        }
        if name.ends_with(['.', ' ']) {
            name.replace_range(name.len() - 1.., "_");
        }
        name
    }
}

/// A path's folder, if it is in one, and its last name.
pub(super) fn split_last(path: &[u8]) -> (Option<&[u8]>, &[u8]) {
    memchr::memrchr(b'/', path).map_or((None, path), |slash| (Some(&path[..slash]), &path[slash + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn local(naming: Naming, paths: &[&[u8]]) -> Vec<String> {
        naming.paths(paths).into_iter().map(|path| path.escape_ascii().to_string()).collect()
    }

    #[test]
    fn windows_gets_no_drives_devices_or_separators() {
        let names: [&[u8]; 8] =
            [b"C:", b"..\\a", b"nul.txt", b"Com1", b"a.", b".. ", b"caf\xe9", b"common.txt"];
        let safe = ["C_", ".._a", "_nul.txt", "_Com1", "a_", ".._", "caf_", "common.txt"];
        assert_eq!(local(Naming::Windows, &names), safe);
        assert_eq!(Naming::Unix.paths(&names), names);
    }

    #[test]
    fn no_two_paths_become_one() {
        let paths: [&[u8]; 8] = [b"D", b"D/x", b"a:b.txt", b"a?b.txt", b"a_b.txt", b"d", b"d/X", b"d/x"];
        let distinct = ["D", "D/x", "a_b~2.txt", "a_b~3.txt", "a_b.txt", "d~2", "d~2/X", "d~2/x~2"];
        assert_eq!(local(Naming::Windows, &paths), distinct);
        assert_eq!(local(Naming::Mac, &paths)[2..6], ["a:b.txt", "a?b.txt", "a_b.txt", "d~2"]);
    }

    #[test]
    fn macos_takes_both_encodings_of_an_accent_for_one_name() {
        let names = ["caf\u{e9}.txt", "CAFE\u{301}.txt", "\u{d55c}", "\u{1112}\u{1161}\u{11ab}", "ΟΣ", "οσ"];
        let changed = |naming: Naming| {
            let local = naming.paths(&names.map(str::as_bytes));
            local.iter().map(|name| name.contains(&b'~')).collect::<Vec<_>>()
        };
        assert_eq!(changed(Naming::Mac), [false, true, false, true, false, true]);
        assert_eq!(changed(Naming::Windows), [false, false, false, false, false, true]);
    }
}
