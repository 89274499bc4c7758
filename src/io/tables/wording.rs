//! What a column's title, or a primer's name, says.

const SEQUENCE_WORDS: &[&str] = &["sequence", "sequences", "seq"];
const OLIGO_WORDS: &[&str] = &["oligo", "oligos", "oligonucleotide"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Reverse,
}

/// How a sequence is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    AsOrdered,
    ReverseComplement,
    /// Complemented, backwards or as part of a template: labs mean different things by each.
    Unclear,
}

/// How surely a column's title says that it holds the oligos of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum OligoTitle {
    /// "Name", "Forward primer" or "Reverse complement".
    SomethingElse,
    /// No title, or one such as "Genomic context".
    Silent,
    /// "Insert sequence".
    Qualified,
    /// "Sequence" or "Oligo".
    Plain,
}

/// Runs of letters and runs of digits, in lower case. A capital after a small letter starts a word.
#[derive(Default)]
pub(crate) struct Wording(Vec<String>);

impl Wording {
    pub(super) const EMPTY: Self = Self(Vec::new());

    pub(crate) fn of(text: &str) -> Self {
        let (mut words, mut last) = (Vec::<String>::new(), ' ');
        for character in text.chars() {
            let goes_on = last.is_alphanumeric()
                && last.is_numeric() == character.is_numeric()
                && !(last.is_lowercase() && character.is_uppercase());
            match words.last_mut() {
                _ if !character.is_alphanumeric() => {}
                Some(word) if goes_on => word.extend(character.to_lowercase()),
                _ => words.push(character.to_lowercase().collect()),
            }
            last = character;
        }
        Self(words)
    }

    fn has(&self, any: &[&str]) -> bool {
        self.0.iter().any(|word| any.contains(&word.as_str()))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A sentence above a table may name both directions, and says nothing of the columns.
    pub(crate) fn is_prose(&self) -> bool {
        self.has(&["and", "or", "then"]) && self.0.len() < 8 && !self.has(&["name", "id", "file", "sequence"])
    }

    /// Whether the word at this place is the "reverse" of "reverse complement".
    fn is_part_of_complement(&self, at: usize) -> bool {
        ["r", "rev", "reverse", "reversed"].contains(&self.0[at].as_str())
            && self.0.get(at + 1).is_some_and(|next| next.starts_with("comp"))
    }

    pub(crate) fn form(&self) -> Form {
        let is_joined = |word: &String| ["revcom", "reversecomp"].iter().any(|start| word.starts_with(start));
        let digits: String =
            self.0.iter().filter(|word| ["3", "5"].contains(&word.as_str())).map(String::as_str).collect();
        if digits == "35" {
            Form::Unclear
        } else if self.has(&["rc"])
            || self.0.iter().any(is_joined)
            || (0..self.0.len()).any(|at| self.is_part_of_complement(at))
        {
            Form::ReverseComplement
        } else if self.mentions_complement() || self.has(&["site", "flank", "template"]) {
            Form::Unclear
        } else {
            Form::AsOrdered
        }
    }

    pub(crate) fn mentions_complement(&self) -> bool {
        self.0.iter().any(|word| word.contains("complement") || word.starts_with("revcom"))
    }

    /// Each word that names a direction, with its place.
    pub(crate) fn directions(&self) -> impl Iterator<Item = (usize, Direction)> {
        let named = self.0.iter().enumerate().filter(|&(at, _)| !self.is_part_of_complement(at));
        named.filter_map(|(at, word)| {
            let direction = match word.strip_suffix("primer").unwrap_or(word) {
                "f" | "fw" | "fwd" | "frw" | "fp" | "forward" | "left" | "sense" => Direction::Forward,
                "for" if at + 1 == self.0.len() => Direction::Forward,
                "r" | "rv" | "rev" | "rvs" | "rp" | "reverse" | "right" | "antisense" => Direction::Reverse,
                _ => return None,
            };
            Some((at, direction))
        })
    }

    /// The last that is named, and what a primer's mate would have in common with this name.
    pub(crate) fn direction_and_stem(&self) -> (Option<Direction>, String) {
        let last = self.directions().last();
        let others = self.0.iter().enumerate().filter(|&(at, _)| last.is_none_or(|(own, _)| own != at));
        (
            last.map(|(_, direction)| direction),
            others.map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(" "),
        )
    }

    pub(crate) fn direction(&self) -> Option<Direction> {
        self.directions().last().map(|(_, direction)| direction)
    }

    /// Whether a column of this title holds sequences.
    pub(crate) fn names_sequences(&self) -> bool {
        self.direction().is_some()
            || self.form() != Form::AsOrdered
            || self.has(SEQUENCE_WORDS)
            || self.has(OLIGO_WORDS)
    }

    pub(super) fn oligo_title(&self) -> OligoTitle {
        const NEUTRAL: &[&str] = &["5", "3", "to", "dna", "nt", "bases", "full", "final", "ordered", "pool"];
        const OTHER: &[&str] =
            &["name", "id", "length", "len", "number", "no", "count", "type", "primer", "adapter"];
        let is_plain =
            |word: &String| [SEQUENCE_WORDS, OLIGO_WORDS, NEUTRAL].iter().any(|all| all.contains(&&**word));
        let has_parts = self.has(&["with", "including", "incl", "plus"]);
        if self.has(OTHER) && !has_parts || self.form() != Form::AsOrdered {
            OligoTitle::SomethingElse
        } else if !self.has(SEQUENCE_WORDS) && !self.has(OLIGO_WORDS) {
            OligoTitle::Silent
        } else if has_parts || self.0.iter().all(is_plain) {
            OligoTitle::Plain
        } else {
            OligoTitle::Qualified
        }
    }

    pub(super) fn names_rows(&self) -> bool {
        self.has(&["name", "id"])
    }

    pub(crate) fn names_files(&self) -> bool {
        self.has(&["file", "files", "filename", "input", "path", "folder", "document"])
            && !self.has(&["size", "type", "bytes", "id", "no", "number"])
    }

    /// Whether a column of this title holds names, even if they look like DNA.
    pub(crate) fn is_label(&self) -> bool {
        (self.names_files() || self.has(&["name", "archive", "id"])) && !self.has(SEQUENCE_WORDS)
    }

    /// Our own primer sheets have such a column.
    pub(crate) fn names_archives(&self) -> bool {
        self.0 == ["archive"]
    }
}
