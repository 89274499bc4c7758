//! Which of the archives in the reads a run is about, and its verdict.

use super::diagnosis::no_header;
use super::failure::{Diagnosis, Failure};
use super::options::Selection;
use super::outcome::Outcome;
use crate::OptionName;
use crate::jobs::report::Cause;
use crate::jobs::report::figures::counted;
use crate::reader::{Findings, carry_over};

/// A warning names so many archives.
const NAMED: usize = 5;

#[derive(Default)]
pub(super) struct Choice {
    /// The archive that the report describes.
    pub(super) archive: Option<usize>,
    pub(super) failure: Option<Failure>,
    pub(super) warnings: Vec<String>,
}

/// An archive that was ordered, as its primer sheet has it.
pub(crate) struct ListedArchive {
    pub(crate) id: String,
    pub(crate) name: String,
}

struct Pool<'a> {
    findings: &'a Findings,
    outcomes: &'a [Outcome],
}

/// There is an outcome for each archive of the findings.
pub(super) fn choose(selection: &Selection, findings: &Findings, outcomes: &[Outcome]) -> Choice {
    let pool = Pool { findings, outcomes };
    let worked = pool.worked();
    let Some(&main) = worked.first() else {
        let unreadable = outcomes.iter().find_map(|outcome| outcome.failure.clone());
        let not_found = match selection {
            Selection::Id(id) if !outcomes.is_empty() => Some(pool.not_found(id)),
            _ => None,
        };
        return Choice {
            failure: unreadable.or(not_found).or_else(|| Some(no_header(findings))),
            ..Choice::default()
        };
    };
    match selection {
        Selection::Id(text) => {
            let has_id = |number: &&usize| pool.ids([**number].into_iter()) == [text.to_ascii_lowercase()];
            worked.iter().find(has_id).map_or_else(|| pool.by_name(text, &worked), |&own| pool.only(own))
        }
        Selection::Main => pool.main(&worked),
        Selection::Name(name) => pool.by_name(name, &worked),
        Selection::All | Selection::Pool => pool.all(main, &[], pool.undescribed().into_iter().collect()),
    }
}

/// The verdict on a stored pool, and the archives that are left aside. `None` if no archive was worked on.
///
/// Reads cannot tell an archive that has decayed from one that was carried over. So every archive must be back, and
/// every `listed` one be there. Only a primer sheet can show that a trace is foreign, and `takes_all` overrules that.
pub(super) fn judge_pool(
    listed: &[ListedArchive],
    takes_all: bool,
    findings: &Findings,
    outcomes: &[Outcome],
) -> Option<(Choice, Vec<usize>)> {
    let pool = Pool { findings, outcomes };
    let (&main, ids) = (pool.worked().first()?, pool.ids(0..outcomes.len()));
    let is_listed = |number: usize| {
        let id = findings.archives[number].header().map(|header| header.name());
        listed.iter().any(|archive| Some(&archive.id) == id.as_ref())
    };
    let has_foreign_traces = !listed.is_empty() && !takes_all;
    let mut aside = carried_over(findings);
    aside.retain(|&number| has_foreign_traces && !is_listed(number));

    let absent = |ListedArchive { id, name }: &ListedArchive| {
        let line =
            format!("archive {id} ({name}) is in the primer sheet, and the reads lack it or its header");
        (line, pool.not_found(id))
    };
    let mut further: Vec<_> =
        listed.iter().filter(|archive| !ids.contains(&archive.id)).map(absent).collect();
    further.extend(pool.undescribed().filter(|_| !has_foreign_traces));
    if further.is_empty() && aside.len() + 1 == outcomes.len() {
        return Some((
            Choice { warnings: pool.traces_of(&aside).into_iter().collect(), ..pool.only(main) },
            aside,
        ));
    }
    let mut choice = pool.all(main, &aside, further);
    if let Some(Failure::NotAll { listing, .. }) = &mut choice.failure {
        for ListedArchive { id, name } in listed {
            let start = format!("archive {id} (");
            for line in listing.iter_mut().filter(|line| line.starts_with(&start) && ids.contains(id)) {
                line.insert_str(start.len(), &format!("{name}; "));
            }
        }
        listing.push(format!("If the sample is of one archive, as after a PCR for it, or to repair one that is back, name it with {}", OptionName::Archive));
    }
    Some((choice, aside))
}

/// The numbers of the archives of which a PCR has left only traces.
pub(super) fn carried_over(findings: &Findings) -> Vec<usize> {
    let worked = findings.archives.iter().enumerate();
    let (numbers, shares): (Vec<_>, Vec<_>) =
        worked.filter_map(|(number, known)| Some((number, known.decoded.as_ref()?.share))).unzip();
    numbers
        .into_iter()
        .zip(carry_over(&shares))
        .filter_map(|(number, is_aside)| is_aside.then_some(number))
        .collect()
}

impl Pool<'_> {
    /// The archives that were worked on; the one with most reads comes first.
    fn worked(&self) -> Vec<usize> {
        let decoded = |number: &usize| self.findings.archives[*number].decoded.as_ref();
        let mut worked: Vec<usize> =
            (0..self.outcomes.len()).filter(|number| decoded(number).is_some()).collect();
        worked.sort_by_key(|number| decoded(number).map(|decoded| std::cmp::Reverse(decoded.share.reads)));
        worked
    }

    fn only(&self, archive: usize) -> Choice {
        Choice {
            archive: Some(archive),
            failure: self.outcomes[archive].failure.clone(),
            warnings: Vec::new(),
        }
    }

    fn ids(&self, archives: impl Iterator<Item = usize>) -> Vec<String> {
        let mut ids: Vec<String> =
            archives.filter_map(|number| Some(self.findings.archives[number].header()?.name())).collect();
        ids.sort();
        ids
    }

    fn not_found(&self, id: &str) -> Failure {
        Failure::ArchiveNotFound { id: id.to_owned(), found: self.ids(0..self.outcomes.len()) }
    }

    fn line(&self, number: usize) -> Option<String> {
        Some(self.outcomes[number].listing(&self.findings.archives[number])?.line())
    }

    fn several(&self, archives: &[usize]) -> Choice {
        let mut listing: Vec<String> = archives.iter().filter_map(|&number| self.line(number)).collect();
        listing.sort();
        let failure = Failure::SeveralArchives { ids: self.ids(archives.iter().copied()), listing };
        Choice { failure: Some(failure), ..self.only(archives[0]) }
    }

    fn main(&self, worked: &[usize]) -> Choice {
        if worked.len() - carried_over(self.findings).len() > 1 {
            return self.several(worked);
        }
        let mut choice = self.only(worked[0]);
        choice.warnings.extend(self.traces_of(&worked[1..]));
        if self.findings.archives.iter().any(|known| known.header().is_none()) {
            choice.warnings.push("some reads are of an archive that this release cannot read".into());
        }
        choice
    }

    /// A warning of archives that are left aside.
    fn traces_of(&self, aside: &[usize]) -> Option<String> {
        let mut others = self.ids(aside.iter().copied());
        let unnamed = others.split_off(others.len().min(NAMED)).len() as u64;
        let more = if unnamed > 0 { format!(" and {}", counted(unnamed, "other")) } else { String::new() };
        let named = Some(others.join(", ")).filter(|named| !named.is_empty())?;
        Some(format!(
            "a few reads are of archive {named}{more}; {} picks one, and {} takes every one",
            OptionName::Archive,
            OptionName::All.on()
        ))
    }

    /// A whole path counts before the last part of one.
    fn by_name(&self, name: &str, worked: &[usize]) -> Choice {
        let having = |is_meant: &dyn Fn(&str) -> bool| -> Vec<usize> {
            worked.iter().copied().filter(|&number| self.outcomes[number].paths().any(is_meant)).collect()
        };
        let mut named = having(&|path| path == name);
        if named.is_empty() {
            named = having(&|path| path.rsplit('/').next() == Some(name));
        }
        let nameless: Vec<usize> =
            worked.iter().copied().filter(|&number| self.outcomes[number].failure.is_some()).collect();
        match (&named[..], &nameless[..]) {
            ([only], _) => self.only(*only),
            ([_, ..], _) => self.several(&named),
            ([], []) => Choice { failure: Some(self.not_found(name)), ..Choice::default() },
            ([], [first, ..]) => {
                let ids = self.ids(nameless.iter().copied()).join(", ");
                let warning = format!(
                    "no restored archive holds {name}; the names in {ids} are not known, as they are not restored"
                );
                Choice { warnings: vec![warning], ..self.only(*first) }
            }
        }
    }

    /// The header strands of archives whose headers are not solved, if there are any, as a line and a failure.
    fn undescribed(&self) -> Option<(String, Failure)> {
        let (reads, found) = (self.findings.records, self.findings.unsolved.strands as u64);
        let diagnosis = Diagnosis { cause: Cause::TooFewReads, advice: "sequence the pool deeper".into() };
        let line = format!(
            "{} of one or more further archives, too few to describe them",
            counted(found, "header strand")
        );
        (found > 0).then_some((line, Failure::TooFewHeaders { reads, found, diagnosis }))
    }

    /// Every archive but those `aside`. The `further` failures are of archives that the findings do not have.
    fn all(&self, main: usize, aside: &[usize], further: Vec<(String, Failure)>) -> Choice {
        let describe = |(number, outcome): (usize, &Outcome)| {
            let failure = outcome.failure.clone().filter(|_| !aside.contains(&number))?;
            let id = self.findings.archives[number]
                .header()
                .map_or("of unknown id".to_owned(), |header| header.name());
            Some((format!("archive {id} ({}): {}", failure.cause(), failure.to_error()), failure))
        };
        let mut failed: Vec<(String, Failure)> =
            self.outcomes.iter().enumerate().filter_map(describe).collect();
        let restored = (self.outcomes.len() - aside.len() - failed.len()) as u64;
        failed.extend(further);
        let first = failed.first().map(|(_, failure)| Box::new(failure.clone()));
        let listing = failed.into_iter().map(|(line, _)| line).collect();
        let failure = first.map(|first| Failure::NotAll { restored, listing, first });
        Choice { archive: Some(main), failure, warnings: self.traces_of(aside).into_iter().collect() }
    }
}
