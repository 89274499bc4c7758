//! Imports run one way: between the modules of the crate, and between the files of each folder.
//!
//! The `use` lines under `src/` are read, tests aside. A name is followed through re-exports to the file that
//! defines it, and a `mod.rs` that only re-exports a child does not import it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

/// The names from the crate's root down to a module or an item.
type Names = Vec<String>;

/// What one file imports and what it passes on, as paths from the root.
#[derive(Default)]
struct Module {
    text: String,
    imports: Vec<Names>,
    re_exports: Vec<Names>,
}

struct Crate(BTreeMap<Names, Module>);

impl Crate {
    /// `files` has each path below `src/` with its text.
    fn parse(files: &BTreeMap<String, String>) -> Self {
        let mut modules = BTreeMap::new();
        for (file, text) in files {
            let parts = file.trim_end_matches(".rs").split('/').filter(|name| !["mod", "lib"].contains(name));
            let name: Names = parts.map(str::to_owned).collect();
            if !name.iter().any(|name| name == "tests") {
                let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
                modules.insert(name, Module { text, ..Module::default() });
            }
        }
        let known: BTreeSet<Names> = modules.keys().cloned().collect();
        for (name, module) in &mut modules {
            for statement in use_statements(&module.text) {
                let (visibility, tree) = statement.split_once("use ").unwrap();
                for path in leaves(tree).iter().filter_map(|path| from_root(name, path, &known)) {
                    let is_re_export = visibility.contains("pub") && path.starts_with(name);
                    if is_re_export { &mut module.re_exports } else { &mut module.imports }.push(path);
                }
            }
        }
        Self(modules)
    }

    /// The module that `path` is, or that defines it.
    fn home(&self, path: &[String]) -> Names {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let (name, module) = (&path[..depth], &self.0[&path[..depth]]);
        let Some(item) = path.get(depth) else { return name.to_vec() };
        for export in &module.re_exports {
            let (last, parent) = export.split_last().unwrap();
            if last == item || last == "*" {
                let home = self.home(&[parent, std::slice::from_ref(item)].concat());
                if last == item || defines(&self.0[&home].text, item) {
                    return home;
                }
            }
        }
        name.to_vec()
    }

    /// One circle for each folder that has any.
    fn circles(&self) -> BTreeMap<String, Vec<String>> {
        // An import is an edge in the one folder where the two paths part.
        let mut folders: BTreeMap<String, BTreeMap<String, BTreeSet<String>>> = BTreeMap::new();
        for (from, module) in &self.0 {
            for to in module.imports.iter().map(|path| self.home(path)).filter(|to| to != from) {
                let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                let child = |path: &Names| path.get(shared).cloned().unwrap_or("mod.rs".into());
                let edges = folders.entry(from[..shared].join("/")).or_default();
                edges.entry(child(from)).or_default().insert(child(&to));
            }
        }
        let circle =
            |edges: &BTreeMap<_, _>| edges.keys().find_map(|start: &String| circle_from(edges, start));
        folders.iter().filter_map(|(folder, edges)| Some((folder.clone(), circle(edges)?))).collect()
    }
}

/// The shortest way from `start` back to it, if there is any.
fn circle_from(edges: &BTreeMap<String, BTreeSet<String>>, start: &str) -> Option<Vec<String>> {
    let (mut walks, mut reached) = (VecDeque::from([vec![start.to_owned()]]), BTreeSet::new());
    while let Some(walk) = walks.pop_front() {
        for next in edges.get(walk.last()?).into_iter().flatten().filter(|&next| reached.insert(next)) {
            let longer = [&walk[..], std::slice::from_ref(next)].concat();
            if next == start {
                return Some(longer);
            }
            walks.push_back(longer);
        }
    }
    None
}

fn use_statements(text: &str) -> Vec<String> {
    let (mut lines, mut statements) = (text.lines().map(str::trim), Vec::new());
    while let Some(line) = lines.next() {
        let after_visibility =
            if line.starts_with("pub") { line.split_once(' ').map_or("", |parts| parts.1) } else { line };
        if after_visibility.starts_with("use ") {
            let mut statement = line.to_owned();
            while !statement.contains(';') {
                statement += lines.next().unwrap();
            }
            statements.push(statement.split(';').next().unwrap().to_owned());
        }
    }
    statements
}

/// `a::{b, c::{self, d as e}}` gives `a::b`, `a::c` and `a::c::d`.
fn leaves(tree: &str) -> Vec<Names> {
    let (mut prefixes, mut leaves) = (vec![Names::new()], Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let written = piece.trim_end_matches(['{', '}', ',']).split(" as ").next().unwrap().trim();
        let names = written.split("::").filter(|name| !["", "self"].contains(name)).map(str::to_owned);
        let path: Names = prefixes.last().unwrap().iter().cloned().chain(names).collect();
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if !written.is_empty() {
            leaves.push(path);
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    leaves
}

/// `None` for a path into another crate.
fn from_root(module: &Names, path: &Names, known: &BTreeSet<Names>) -> Option<Names> {
    let ups = path.iter().take_while(|name| *name == "super").count();
    if path.first()? == "crate" {
        Some(path[1..].to_vec())
    } else if ups > 0 || known.contains(&[&module[..], &path[..1]].concat()) {
        Some([&module[..module.len() - ups], &path[ups..]].concat())
    } else {
        None
    }
}

fn defines(text: &str, item: &str) -> bool {
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let keywords = ["struct", "enum", "trait", "type", "fn", "const", "static"];
    words.windows(2).any(|pair| keywords.contains(&pair[0]) && pair[1] == item)
}

fn read_sources(folder: &Path, prefix: &str, files: &mut BTreeMap<String, String>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            read_sources(&entry.path(), &format!("{name}/"), files);
        } else if name.ends_with(".rs") {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
}

fn this_crate() -> Crate {
    let mut files = BTreeMap::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut files);
    Crate::parse(&files)
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let circles = this_crate().circles();
    assert!(circles.is_empty(), "by folder: {circles:?}");
}

#[test]
fn each_part_imports_only_from_those_before_it() {
    const PARTS: [&str; 12] = [
        "support", "code", "dna", "format", "io", "reader", "lab", "jobs", "cli", "python", "fuzzing", "main",
    ];
    let rank =
        |path: &Names| path.first().map(|part| PARTS.iter().position(|known| known == part).expect(part));
    let source = this_crate();
    for (from, module) in
        source.0.iter().filter(|(from, _)| from.last().is_some_and(|name| name != "testing"))
    {
        for to in module.imports.iter().map(|path| source.home(path)) {
            assert!(rank(&to) <= rank(from), "{from:?} imports {to:?}");
        }
    }
}

#[test]
fn circles_are_found_through_re_exports_and_in_folders() {
    let circles = |changed: &[(&str, &str)]| {
        let clean = [
            ("lib.rs", "pub use a::{One, Two};\npub use b::Three;"),
            ("a/mod.rs", "pub use one::One;\npub(crate) use self::two::*;"),
            ("a/one.rs", "use std::fs;\nuse super::Two;\npub struct One;"),
            ("a/two.rs", "pub struct Two;\n#[cfg(test)]\nmod tests {\n    use crate::Three;\n}"),
            ("b.rs", "use crate::{\n    One as First,\n    a::{self, two::Two},\n};\npub struct Three;"),
        ];
        let files = clean.iter().chain(changed).map(|&(file, text)| (file.into(), text.into()));
        let mut latest = BTreeMap::new();
        latest.extend(files);
        format!("{:?}", Crate::parse(&latest).circles())
    };
    assert_eq!(circles(&[]), "{}");
    assert_eq!(circles(&[("a/two.rs", "use crate::Three;\npub struct Two;")]), r#"{"": ["a", "b", "a"]}"#);
    assert_eq!(
        circles(&[("a/two.rs", "use crate::One;\npub struct Two;")]),
        r#"{"a": ["one", "two", "one"]}"#
    );
    let with_parent = [("a/mod.rs", "use one::One;\npub struct Two;")];
    assert_eq!(circles(&with_parent), r#"{"a": ["mod.rs", "one", "mod.rs"]}"#);
}
