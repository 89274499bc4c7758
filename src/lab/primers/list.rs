//! A lab's own list of primer pairs. Names and titles decide what pairs with what, and what is ambiguous is refused.

use std::collections::HashMap;
use std::path::Path;

use super::pair::{MAX_PRIMER, Primers};
use super::table::{CellLabel, Line, no_list, read_table, refusal};
use crate::dna::bases::reverse_complement_letters;
use crate::io::tables::{Direction, Form, Wording};
use crate::{Error, Result};

/// How an error about an unclear list ends.
const NEXT_STEP: &str = "give each pair on one line, under the titles Name, Forward and Reverse";

/// A pair, with what the list says of it.
#[derive(Clone, Debug)]
pub(crate) struct ListedPair {
    pub(crate) primers: Primers,
    /// The pair's names and lines, for the user.
    pub(super) place: String,
    /// The cells beside it, and the name that its primers have in common.
    pub(super) labels: Vec<String>,
    /// The cell of a column that is titled as naming files.
    pub(super) file: Option<String>,
    /// Whether the list is the primer sheet of an order.
    pub(crate) is_of_order: bool,
}

impl ListedPair {
    /// The labels, each without the apostrophe that keeps a spreadsheet from changing it.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|label| label.strip_prefix('\'').unwrap_or(label))
    }

    /// The id of the pair's archive, if the list is an order's primer sheet. That has it in its second column, after a
    /// name that may look like an id too.
    pub(crate) fn archive_id(&self) -> Option<String> {
        let is_id = |cell: &&str| cell.len() == 8 && cell.bytes().all(|digit| digit.is_ascii_hexdigit());
        let id = self.names().nth(1).into_iter().chain(self.names()).find(is_id);
        id.filter(|_| self.is_of_order).map(str::to_ascii_lowercase)
    }
}

/// Reads primer pairs from a table, a workbook or a FASTA file.
///
/// A row holds a forward and a reverse primer, as a primer sheet's does. Or each row holds one, and they pair up by
/// their names, such as `P1_F` and `P1_R`, or else in turn. A column that is titled as a reverse complement is turned.
/// [`PrimerChoice::File`](crate::PrimerChoice::File) also goes by a column that names the files.
pub fn read_primers(path: impl AsRef<Path>) -> Result<Vec<Primers>> {
    Ok(read_list(path.as_ref())?.into_iter().map(|pair| pair.primers).collect())
}

pub(crate) fn read_list(path: &Path) -> Result<Vec<ListedPair>> {
    let lines = read_table(path)?;
    let list = PrimerList { path, lines: &lines };
    let primers: Vec<Vec<Vec<u8>>> = lines.iter().map(|line| list.primers_of(line)).collect::<Result<_>>()?;
    let has_two_titles = |line: &Line| titled_directions(line).is_some();
    if lines.is_empty() {
        Err(refusal(path, "it holds no primers; give a table with FWD,REV on each line, or FASTA"))
    } else if primers.iter().all(|own| own.len() == 1) && !lines.iter().any(has_two_titles) {
        list.pair_up()?
            .into_iter()
            .map(|pair| list.listed(&pair.map(|line| &lines[line]), pair.map(|line| &primers[line][0])))
            .collect()
    } else {
        list.check_rows_are_pairs()?;
        let pair = |(line, own): (&Line, &Vec<Vec<u8>>)| match &own[..] {
            [forward, reverse] => list.listed(&[line], [forward, reverse]),
            _ => Err(list.fault(
                line,
                "found one sequence where a forward and a reverse primer were expected; correct or remove it",
            )),
        };
        lines.iter().zip(&primers).map(pair).collect()
    }
}

struct PrimerList<'a> {
    path: &'a Path,
    lines: &'a [Line],
}

/// Both directions, in the order in which the titles name them.
fn titled_directions(line: &Line) -> Option<[Direction; 2]> {
    let in_columns: Vec<Direction> = line.titles.all().filter_map(Wording::direction).collect();
    // Titles may have only spaces between them, though the rows have tabs.
    let last_note = Wording::of(line.titles.notes.lines().last().unwrap_or_default());
    let in_note = last_note.directions().map(|(_, direction)| direction).filter(|_| !last_note.is_prose());
    let named = if line.titles.all().next().is_none() { in_note.collect() } else { in_columns };
    Some([*named.first()?, *named.iter().find(|&&other| other != named[0])?])
}

impl PrimerList<'_> {
    fn fault(&self, line: &Line, reason: &str) -> Error {
        refusal(self.path, format!("{}: {reason}", line.place))
    }

    /// A line's one primer or its two, as they are ordered, the forward one first.
    fn primers_of(&self, line: &Line) -> Result<Vec<Vec<u8>>> {
        let title = |&(column, _): &(usize, Vec<u8>)| line.titles.of(column);
        let mut found = line.sequences.clone();
        // A column that only repeats another as its reverse complement is there for the eye.
        for index in (0..found.len()).rev() {
            let (turned, is_plain) =
                (reverse_complement_letters(&found[index].1), title(&found[index]).form() == Form::AsOrdered);
            let is_source = |(other, own): (usize, &(usize, Vec<u8>))| {
                other != index
                    && own.1 == turned
                    && title(own).form() == Form::AsOrdered
                    && (!is_plain || other < index)
            };
            if found.iter().enumerate().any(is_source) {
                found.remove(index);
            }
        }
        if found.len() > 2 && found.iter().all(|own| !title(own).is_empty()) {
            found.retain(|own| {
                !title(own).is_label()
                    && (title(own).direction().is_some() || title(own).form() != Form::AsOrdered)
            });
        }
        if found.iter().any(|(_, letters)| letters.len() > MAX_PRIMER) {
            return Err(no_list(self.path, &line.place));
        } else if !(1..=2).contains(&found.len()) {
            return Err(self.fault(line, &format!("found more than two sequences; {NEXT_STEP}")));
        }
        let is_explained = line.sequences.iter().any(|own| title(own).form() == Form::ReverseComplement);
        let names_a_form = |label: &CellLabel| {
            Wording::of(&label.text).form() == Form::ReverseComplement
                && Wording::of(&label.text).direction().is_some()
        };
        if found.iter().any(|own| title(own).form() == Form::Unclear)
            || !is_explained && Wording::of(&line.titles.notes).mentions_complement()
            || line.labels.iter().any(names_a_form)
        {
            let reason = "a title or a name leaves open which way round a primer is written; give it 5' to 3' as it is \
                          ordered, or title its column Reverse complement";
            return Err(self.fault(line, reason));
        }
        let ordered = |own: &(usize, Vec<u8>)| match title(own).form() {
            Form::ReverseComplement => reverse_complement_letters(&own.1),
            _ => own.1.clone(),
        };
        let mut primers: Vec<Vec<u8>> = found.iter().map(ordered).collect();
        if let [first, second] = &found[..]
            && self.first_direction(line, [first.0, second.0])? == Direction::Reverse
        {
            primers.reverse();
        }
        Ok(primers)
    }

    /// The directions of a line's two primers, by their titles, or else by the names before them.
    fn first_direction(&self, line: &Line, columns: [usize; 2]) -> Result<Direction> {
        let by_title = columns.map(|column| {
            let title = line.titles.of(column);
            title.direction().or((title.form() == Form::ReverseComplement).then_some(Direction::Reverse))
        });
        let by_name = columns.map(|column| {
            let name = line.labels.iter().find(|label| label.place == (column.wrapping_sub(1), None))?;
            Wording::of(&name.text).direction()
        });
        let differ = |[first, second]: [Option<Direction>; 2]| {
            first.filter(|&first| second.is_some_and(|second| second != first))
        };
        match (differ(by_title), titled_directions(line), by_title) {
            (Some(first), ..) if differ(by_name).is_none_or(|named| named == first) => Ok(first),
            (_, _, [Some(_), Some(_)]) => Err(self.fault(
                line,
                &format!("the titles and names do not give one forward and one reverse primer; {NEXT_STEP}"),
            )),
            (_, Some([first, _]), _) | (_, _, [Some(first), None]) => Ok(first),
            (_, _, [None, Some(Direction::Forward)]) => Ok(Direction::Reverse),
            _ => Ok(differ(by_name).unwrap_or(Direction::Forward)),
        }
    }

    /// A table may also have its pairs in columns, and a row for each direction.
    fn check_rows_are_pairs(&self) -> Result<()> {
        let is_direction = |wanted| {
            move |line: &&Line| {
                let names = line
                    .labels
                    .iter()
                    .filter(|label| label.place.1.is_none())
                    .map(|label| Wording::of(&label.text));
                let mut directions = names.filter_map(|name| name.direction());
                titled_directions(line).is_none()
                    && directions.next() == Some(wanted)
                    && directions.all(|other| other == wanted)
            }
        };
        match [Direction::Forward, Direction::Reverse]
            .map(|wanted| self.lines.iter().find(is_direction(wanted)))
        {
            [Some(line), Some(_)] => Err(self
                .fault(line, &format!("its name gives a direction, and it has two sequences; {NEXT_STEP}"))),
            _ => Ok(()),
        }
    }

    /// For lines of one primer each: the forward and the reverse line of every pair.
    fn pair_up(&self) -> Result<Vec<[usize; 2]>> {
        let columns = self.name_columns();
        let is_complete = |names: &&Names| names.iter().all(|(direction, _)| direction.is_some());
        let has = |names: &Names, wanted| names.iter().any(|&(direction, _)| direction == Some(wanted));
        let has_both = |names: &&Names| has(names, Direction::Forward) && has(names, Direction::Reverse);
        let directed = columns.iter().filter(has_both).find(is_complete);
        if let Some(names) = columns.first().filter(|names| directed.is_none() && has_both(names)) {
            let line = names.iter().position(|(direction, _)| direction.is_none()).unwrap_or(0);
            return Err(self.fault(
                &self.lines[line],
                &format!("other names say F or R, and this one does not; add that, or {NEXT_STEP}"),
            ));
        }
        let direction = |line: usize| directed.and_then(|names| names[line].0);
        let forward = (0..self.lines.len())
            .filter(|&line| direction(line).map_or(line % 2 == 0, |own| own == Direction::Forward))
            .count();
        if 2 * forward != self.lines.len() {
            let reverse = self.lines.len() - forward;
            return Err(refusal(
                self.path,
                format!("its primers do not pair up: {forward} forward and {reverse} reverse; {NEXT_STEP}"),
            ));
        }
        let ordered = |[first, second]: [usize; 2]| match [direction(first), direction(second)] {
            [Some(one), Some(other)] if one == other => None,
            [Some(Direction::Reverse), _] => Some([second, first]),
            _ => Some([first, second]),
        };
        let telling = |names: &&Names| names.iter().any(|(_, stem)| *stem != names[0].1);
        let candidates: Vec<&Names> = directed.into_iter().chain(&columns).filter(telling).take(2).collect();
        let by_names = |names: &Names| -> Option<Vec<[usize; 2]>> {
            groups_of(names).iter().map(|group| ordered(group[..].try_into().ok()?)).collect()
        };
        let found = candidates.iter().enumerate().find_map(|(rank, names)| Some((rank, by_names(names)?)));
        if let Some((rank, pairs)) = found {
            // Numbers in a later column may be those of pairs, or lengths that two primers happen to share.
            let are_numbers = candidates[rank].iter().all(|(_, stem)| !stem.contains(char::is_alphabetic));
            let apart =
                pairs.iter().find(|[first, second]| rank > 0 && are_numbers && first / 2 != second / 2);
            return apart.map_or_else(|| Ok(pairs.clone()), |pair| Err(self.unpaired(pair[0])));
        }
        // Names such as 515F and 806R have nothing in common, and neighbours are then mates.
        let groups = candidates.first().map(|names| groups_of(names)).unwrap_or_default();
        let apart = groups
            .iter()
            .find(|group| group.len() == 2 && group[0] / 2 != group[1] / 2)
            .map(|group| group[0]);
        let in_turn = |first: usize| {
            ordered([first, first + 1]).filter(|_| apart.is_none()).ok_or(apart.unwrap_or(first))
        };
        let pairs: Result<_, usize> = (0..self.lines.len()).step_by(2).map(in_turn).collect();
        pairs.map_err(|line| self.unpaired(line))
    }

    fn unpaired(&self, line: usize) -> Error {
        let reason = format!(
            "neither the names nor the order show which primers pair up; name them as in P1_F and P1_R, or {NEXT_STEP}"
        );
        self.fault(&self.lines[line], &reason)
    }

    /// Each column of labels, those that name files first, and then from the left. Words come before their
    /// whole cell, which may hold a description too.
    fn name_columns(&self) -> Vec<Names> {
        let mut places: Vec<_> =
            self.lines.iter().flat_map(|line| &line.labels).map(|label| label.place).collect();
        places.sort_by_key(|place| {
            (!self.lines[0].titles.of(place.0).names_files(), place.0, place.1.unwrap_or(usize::MAX))
        });
        places.dedup();
        let names = |place: (usize, Option<usize>)| {
            let text = |line: &Line| {
                line.labels.iter().find(|label| label.place == place).map(|label| label.text.clone())
            };
            let texts: Vec<String> = self.lines.iter().map(|line| text(line).unwrap_or_default()).collect();
            // In LACZF and LACZR, only all the names together show that the last letter is a direction.
            let is_glued = texts.iter().all(|text| text.ends_with(['F', 'R']))
                && texts.iter().any(|text| Wording::of(text).direction().is_none());
            let spaced = |text: &String| {
                if is_glued {
                    format!("{} {}", &text[..text.len() - 1], &text[text.len() - 1..])
                } else {
                    text.clone()
                }
            };
            texts.iter().map(|text| Wording::of(&spaced(text)).direction_and_stem()).collect()
        };
        places.into_iter().take(MOST_NAME_COLUMNS).map(names).collect()
    }

    fn listed(&self, lines: &[&Line], [forward, reverse]: [&Vec<u8>; 2]) -> Result<ListedPair> {
        let labels = || {
            lines
                .iter()
                .flat_map(|line| line.labels.iter().map(|label| (label, line.titles.of(label.place.0))))
        };
        let mut files: Vec<&String> = labels()
            .filter(|(label, title)| title.names_files() && label.place.1.is_none())
            .map(|(label, _)| &label.text)
            .collect();
        files.dedup();
        if lines.len() == 2 && files.len() > 1 {
            return Err(self.fault(
                lines[0],
                &format!("its pair is given to both {} and {}; correct one", files[0], files[1]),
            ));
        }
        let place = |line: &&Line| match line.labels.first() {
            Some(label) => format!("{} ({})", label.text, line.place),
            None => line.place.to_string(),
        };
        let stems = labels().filter(|_| lines.len() == 2).filter_map(|(label, _)| {
            let (stem, direction) = label.text.rsplit_once(['_', '-', '.', ' '])?;
            Wording::of(direction).direction().map(|_| stem.to_owned())
        });
        Ok(ListedPair {
            primers: Primers::new(forward.clone(), reverse.clone()),
            place: lines.iter().map(place).collect::<Vec<_>>().join(" and "),
            labels: labels().map(|(label, _)| label.text.clone()).chain(stems).collect(),
            file: files.first().map(|&file| file.clone()),
            is_of_order: lines[0].titles.all().any(|title| title.names_archives()),
        })
    }
}

/// For each line: the direction that one column names, and the rest of its words.
type Names = Vec<(Option<Direction>, String)>;
/// The most columns that are tried as the names by which primers pair up, so that a wide table stays quick.
const MOST_NAME_COLUMNS: usize = 32;

/// The lines that have a name in common, in the order of their first.
fn groups_of(names: &Names) -> Vec<Vec<usize>> {
    let mut groups: HashMap<&str, Vec<usize>> = HashMap::new();
    names.iter().enumerate().for_each(|(line, (_, stem))| groups.entry(stem).or_default().push(line));
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort();
    groups
}
