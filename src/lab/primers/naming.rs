//! Giving each archive the pair that a list has under its name.

use std::collections::HashMap;

use super::list::ListedPair;

/// For each of the archives' `names`, its pair. `None` if the list does not go by these names, and so goes by order.
/// The error ends with the next step.
pub(super) fn by_names<'a>(
    list: &'a [ListedPair],
    names: &[&str],
) -> Result<Option<Vec<&'a ListedPair>>, String> {
    let has_files = list.iter().any(|pair| pair.file.is_some());
    let mut named: [HashMap<String, Vec<usize>>; 2] = Default::default();
    for (number, pair) in list.iter().enumerate() {
        for cell in if has_files { pair.file.as_slice() } else { &pair.labels } {
            // A primer sheet guards some names with an apostrophe, and a lab's list may have whole paths.
            let name = cell
                .trim_start_matches('\'')
                .trim_end_matches(['/', '\\'])
                .rsplit(['/', '\\'])
                .next()
                .unwrap_or(cell);
            for (pairs, key) in named.iter_mut().zip([name.to_owned(), name.to_lowercase()]) {
                let own = pairs.entry(key).or_default();
                own.extend((own.last() != Some(&number)).then_some(number));
            }
        }
    }
    let in_full = |name: &str| named[0].get(name).or_else(|| named[1].get(&name.to_lowercase()));
    let found = |name: &str| in_full(name).or_else(|| named[1].get(&name.rsplit_once('.')?.0.to_lowercase()));
    if !has_files
        && !names.iter().any(|name| in_full(name).is_some())
        && !names.iter().all(|name| found(name).is_some())
    {
        return Ok(None);
    }
    let mut turns: HashMap<&str, usize> = HashMap::new();
    let pair_of = |name| {
        let inputs = names.iter().filter(|&&other| other == name).count();
        match found(name) {
            Some(own) if own.len() == inputs => {
                let turn = turns.entry(name).and_modify(|turn| *turn += 1).or_default();
                Ok(&list[own[*turn]])
            }
            Some(own) => Err(format!(
                "it names files, and {} lines are for {name}, of which there are {inputs}; give each input one",
                own.len()
            )),
            None => Err(format!(
                "it names files, and no line is for {name}; add one, or remove the names so that pairs are taken in order"
            )),
        }
    };
    names.iter().copied().map(pair_of).collect::<Result<_, _>>().map(Some)
}
