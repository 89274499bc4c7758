//! Where each archive goes when all are written into one folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use crate::io::files::{default_name, folded_anywhere, local_name};

/// An archive goes straight into `folder`, unless another has one of its names: then it gets a folder named by
/// its id. A packed stream is a file of that name. Returns, for each, the output to extract it as.
pub(super) fn outputs(folder: &Path, archives: &[(&str, &Outcome)]) -> Vec<PathBuf> {
    // Some file systems take names for one that differ in case, or in how an accent is encoded.
    let folded = |name: &str| folded_anywhere(&local_name(name));
    let mut owners: HashMap<String, usize> = HashMap::new();
    for (id, outcome) in archives {
        let mut names: Vec<String> = outcome.names().chain([*id]).map(folded).collect();
        names.sort();
        names.dedup();
        names.into_iter().for_each(|name| *owners.entry(name).or_default() += 1);
    }
    let output = |(id, outcome): &(&str, &Outcome)| {
        let clashes = outcome.names().any(|name| owners[&folded(name)] > 1);
        let parent = if clashes { folder.join(id) } else { folder.to_owned() };
        match outcome.contents.as_ref().and_then(default_name) {
            Some(name) if name == Path::new(".") => parent,
            Some(name) => parent.join(name),
            None => folder.join(id),
        }
    };
    archives.iter().map(output).collect()
}
