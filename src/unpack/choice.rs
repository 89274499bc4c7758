//! Which of the archives in the reads a run is about, and its verdict.

use super::diagnosis::no_header;
use super::failure::{Diagnosis, Failure};
use super::options::Selection;
use super::outcome::Outcome;
use crate::recover::{Findings, carry_over};
use crate::report::Cause;
use crate::report::figures::counted;

/// A warning names so many archives.
const NAMED: usize = 5;

#[derive(Default)]
pub(super) struct Choice {
    /// The archive that the report describes.
    pub(super) archive: Option<usize>,
    pub(super) failure: Option<Failure>,
    pub(super) warnings: Vec<String>,
}

struct Pool<'a> {
    findings: &'a Findings,
    outcomes: &'a [Outcome],
}

/// There is an outcome for each archive of the findings.
pub(super) fn choose(selection: &Selection, findings: &Findings, outcomes: &[Outcome]) -> Choice {
    let pool = Pool { findings, outcomes };
    // The one with most reads comes first.
    let mut worked: Vec<usize> =
        (0..outcomes.len()).filter(|&number| findings.archives[number].decoded.is_some()).collect();
    worked.sort_by_key(|&number| {
        findings.archives[number].decoded.as_ref().map(|decoded| std::cmp::Reverse(decoded.share.reads))
    });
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
        Selection::All => pool.all(main, &[]),
        Selection::Pool => match carried_over(findings) {
            aside if aside.len() + 1 == worked.len() => pool.main(&worked),
            aside => pool.all(main, &aside),
        },
    }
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
            "a few reads are of archive {named}{more}; --archive picks one, and --all takes every one"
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

    /// Every archive but those `aside`.
    fn all(&self, main: usize, aside: &[usize]) -> Choice {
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
        let (reads, found) = (self.findings.records, self.findings.unsolved.strands as u64);
        if found > 0 && aside.is_empty() {
            let diagnosis =
                Diagnosis { cause: Cause::TooFewReads, advice: "sequence the pool deeper".into() };
            let line = format!(
                "{} of one or more further archives, too few to describe them",
                counted(found, "header strand")
            );
            failed.push((line, Failure::TooFewHeaders { reads, found, diagnosis }));
        }
        let first = failed.first().map(|(_, failure)| Box::new(failure.clone()));
        let listing = failed.into_iter().map(|(line, _)| line).collect();
        let failure = first.map(|first| Failure::NotAll { restored, listing, first });
        Choice { archive: Some(main), failure, warnings: self.traces_of(aside).into_iter().collect() }
    }
}
