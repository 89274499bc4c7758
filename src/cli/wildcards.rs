//! Expanding `*` and `?` in arguments, which the shells of Windows leave to the program.

use std::ffi::OsString;

use glob::{MatchOptions, Pattern};

/// No name on Windows has either sign, so an argument that has one and matches some files can only mean those.
pub(super) fn expand(arguments: &[OsString]) -> Vec<OsString> {
    let matches = |argument: &OsString| {
        let text = argument.to_str().filter(|text| text.contains(['*', '?']) && !text.starts_with('-'))?;
        // Brackets are letters like any other there.
        let pattern = Pattern::escape(text).replace("[*]", "*").replace("[?]", "?");
        let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
        let paths: Vec<OsString> =
            glob::glob_with(&pattern, options).ok()?.flatten().map(Into::into).collect();
        (!paths.is_empty()).then_some(paths)
    };
    arguments
        .iter()
        .flat_map(|argument| matches(argument).unwrap_or_else(|| vec![argument.clone()]))
        .collect()
}
