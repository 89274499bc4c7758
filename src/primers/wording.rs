//! What a column's title, or a primer's name, says.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Reverse,
}

/// How a sequence is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    AsOrdered,
    ReverseComplement,
    /// Complemented, backwards or as part of a template: labs mean different things by each.
    Unclear,
}

/// Runs of letters and runs of digits, in lower case. A capital after a small letter starts a word.
pub(super) struct Wording(Vec<String>);

impl Wording {
    pub(super) fn of(text: &str) -> Self {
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

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A sentence above a table may name both directions, and says nothing of the columns.
    pub(super) fn is_prose(&self) -> bool {
        self.has(&["and", "or", "then"]) && self.0.len() < 8 && !self.has(&["name", "id", "file", "sequence"])
    }

    /// Whether the word at this place is the "reverse" of "reverse complement".
    fn is_part_of_complement(&self, at: usize) -> bool {
        ["r", "rev", "reverse", "reversed"].contains(&self.0[at].as_str())
            && self.0.get(at + 1).is_some_and(|next| next.starts_with("comp"))
    }

    pub(super) fn form(&self) -> Form {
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

    pub(super) fn mentions_complement(&self) -> bool {
        self.0.iter().any(|word| word.contains("complement") || word.starts_with("revcom"))
    }

    /// Each word that names a direction, with its place.
    pub(super) fn directions(&self) -> impl Iterator<Item = (usize, Direction)> {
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
    pub(super) fn direction_and_stem(&self) -> (Option<Direction>, String) {
        let last = self.directions().last();
        let others = self.0.iter().enumerate().filter(|&(at, _)| last.is_none_or(|(own, _)| own != at));
        (
            last.map(|(_, direction)| direction),
            others.map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(" "),
        )
    }

    pub(super) fn direction(&self) -> Option<Direction> {
        self.directions().last().map(|(_, direction)| direction)
    }

    /// Whether a column of this title holds sequences.
    pub(super) fn names_sequences(&self) -> bool {
        self.direction().is_some() || self.form() != Form::AsOrdered || self.has(&["sequence", "seq"])
    }

    pub(super) fn names_files(&self) -> bool {
        self.has(&["file", "files", "filename", "input", "path", "folder", "document"])
            && !self.has(&["size", "type", "bytes", "id", "no", "number"])
    }

    /// Whether a column of this title holds names, even if they look like DNA.
    pub(super) fn is_label(&self) -> bool {
        (self.names_files() || self.has(&["name", "archive", "id"])) && !self.has(&["sequence", "seq"])
    }

    /// Our own primer sheets have such a column.
    pub(super) fn names_archives(&self) -> bool {
        self.0 == ["archive"]
    }
}
