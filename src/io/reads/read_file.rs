//! One input, in whatever form it comes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::batch::{Batch, Quota};
use super::container::{self, Container, ContainerFormat, IndexedMember, OpenMember};
use super::identify::{Claim, Identity, Parser, identify, needs_no_decoding};
use super::left_out::LeftOut;
use super::limits::NESTED_ARCHIVES;
use super::name::Style;
use super::origin::{Origin, Supply};
use super::read_path::{Access, ReadPath};
use super::unreadable::Unreadable;
use super::window::{Window, is_starved, starved};
use crate::{Error, Result};

/// A source of reads: a file, or the members of an archive in turn.
pub(crate) struct ReadFile<'a> {
    /// `None` between members, and at the end.
    parser: Option<Parser<'a>>,
    /// The archives around the current member, the outermost first.
    containers: Vec<Container<'a>>,
    /// The input as a whole.
    origin: Arc<Origin>,
    /// The file or member that the parser reads, or last read.
    current: Arc<Origin>,
    style: Style,
    unreadable: Arc<LeftOut>,
    /// How far a mapped file has been parsed. Streams count their bytes in `origin`.
    mapped_bytes: u64,
    /// Whether the user named the input, as opposed to a folder or archive around it.
    is_named: bool,
}

impl ReadFile<'static> {
    /// `None` for a file that was found in a folder or archive, and gives neither reads nor a warning.
    pub(crate) fn open(path: &ReadPath) -> Result<Option<Self>> {
        let origin = Origin::new(path.shown(), if path.size.is_some() { Supply::File } else { Supply::Pipe });
        let claim = Claim::of(origin.path(), path.named);
        let opened = spare(identify_path(path, &origin, claim), &origin, path.named)
            .and_then(|identity| Self::new(identity, origin, claim, &path.unreadable));
        match opened {
            // Nothing suggests that this file holds reads, so it must not stop the others from being read.
            Err(Error::Io { .. }) if claim == Claim::None => Ok(None),
            opened => opened,
        }
    }

    /// Like `open`, with the bytes from `reader`. While they are [`Supply::Growing`], this fails as
    /// starved until they show the file's form, and `fill` also stops where they run out.
    pub(super) fn follow(
        path: &ReadPath,
        reader: impl Read + Send + 'static,
        supply: Supply,
    ) -> Result<Option<Self>> {
        let origin = Origin::new(path.shown(), supply);
        let claim = Claim::of(origin.path(), path.named);
        match spare(identify(Window::over_reader(reader, &origin), &origin, claim), &origin, path.named)? {
            // Reading cannot pause in the headers of an archive, so it waits until the archive is complete.
            Identity::Container(_) if supply == Supply::Growing => {
                Err(Error::io("read", &path.path)(starved()))
            }
            identity => Self::new(identity, origin, claim, &path.unreadable),
        }
    }
}

impl<'a> ReadFile<'a> {
    /// `name` stands for the input in messages.
    pub(crate) fn from_reader(name: &str, reader: impl Read + Send + 'a) -> Result<Self> {
        let origin = Origin::new(name, Supply::Pipe);
        let identity = identify(Window::over_reader(reader, &origin), &origin, Claim::Named)?;
        let file = Self::new(identity, origin, Claim::Named, &Arc::default())?;
        Ok(file.expect("a named input is never passed over"))
    }

    fn new(
        identity: Identity<'a>,
        origin: Arc<Origin>,
        claim: Claim,
        unreadable: &Arc<LeftOut>,
    ) -> Result<Option<Self>> {
        match (&identity, claim) {
            (Identity::Other(reason) | Identity::Unreadable(Unreadable(reason)), Claim::Named) => {
                return Err(origin.refusal(*reason));
            }
            (Identity::Other(_) | Identity::Empty, Claim::None) if !origin.has_pending_warnings() => {
                return Ok(None);
            }
            _ => {}
        }
        let mut file = Self {
            parser: None,
            containers: Vec::new(),
            origin: Arc::clone(&origin),
            current: Arc::clone(&origin),
            style: Style::Other,
            unreadable: Arc::clone(unreadable),
            mapped_bytes: 0,
            is_named: claim == Claim::Named,
        };
        if file.enter(identity, &origin, claim)? || file.next_member()? || origin.has_pending_faults() {
            Ok(Some(file))
        } else if claim == Claim::Named {
            Err(origin.refusal(match origin.take_warnings().first() {
                Some(warning) => format!("no file in this archive gives reads: {warning}"),
                None => "no file in this archive holds reads; give the sequencer's reads".to_owned(),
            }))
        } else {
            Ok(origin.has_pending_warnings().then_some(file))
        }
    }

    /// Takes up a file or member, and returns whether it is a file of reads, if only an empty one.
    fn enter(&mut self, identity: Identity<'a>, origin: &Arc<Origin>, claim: Claim) -> Result<bool> {
        match identity {
            Identity::Reads(parser, style) => {
                (self.parser, self.current, self.style) = (Some(parser), Arc::clone(origin), style);
                return Ok(true);
            }
            Identity::Empty => return Ok(claim != Claim::None),
            Identity::Container(_) if self.containers.len() == NESTED_ARCHIVES.max => {
                let depth = self.containers.len() as u64 + 1;
                origin.pass_over(&origin.over_limit(
                    NESTED_ARCHIVES,
                    "the depth of archives in archives",
                    depth,
                ));
            }
            Identity::Container(container) => self.containers.push(container),
            Identity::Unreadable(Unreadable(reason)) => {
                self.unreadable
                    .add(reason)
                    .inspect(|words| origin.note(format_args!("passed over: {words}")));
            }
            Identity::Other(_) if claim == Claim::None => {}
            Identity::Other(reason) => origin.note(format_args!("passed over: {reason}")),
        }
        Ok(false)
    }

    /// Moves to the next member that is a file of reads; false if there is none.
    pub(crate) fn next_member(&mut self) -> Result<bool> {
        self.end_member();
        while let Some(container) = self.containers.last_mut() {
            let Some(OpenMember { member, origin, content }) = container.next_member()? else {
                container.origin().close();
                self.containers.pop();
                continue;
            };
            let claim = Claim::of(&member.name, false);
            let identity = match member.unreadable() {
                Some(kind) => Identity::Unreadable(kind),
                None => spare(identify(content, &origin, claim), &origin, false)?,
            };
            if self.enter(identity, &origin, claim)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Appends `max_reads` reads, or fewer if the input or its current member ends or the batch passes about
    /// 4 MB of bases. It appends none only at the end. An error also ends the input.
    pub(crate) fn fill(&mut self, batch: &mut Batch, max_reads: usize) -> Result<()> {
        let reads_before = batch.len();
        self.fill_from_member(batch, max_reads)?;
        while batch.len() == reads_before && self.parser.is_none() && self.next_member()? {
            self.fill_from_member(batch, max_reads)?;
        }
        Ok(())
    }

    /// As `fill`, but it appends none at the end of the current member.
    pub(crate) fn fill_from_member(&mut self, batch: &mut Batch, max_reads: usize) -> Result<()> {
        let Err(error) = self.parse(batch, max_reads) else { return Ok(()) };
        batch.discard();
        if self.origin.supply() == Supply::Growing && is_starved(&error) {
            return Ok(());
        }
        self.end_member();
        self.containers.clear();
        Err(error)
    }

    fn parse(&mut self, batch: &mut Batch, max_reads: usize) -> Result<()> {
        let (reads_before, quota) = (batch.len(), Quota::new(batch, max_reads));
        while batch.len() == reads_before
            && let Some(parser) = &mut self.parser
        {
            let goes_on = match parser.fill(batch, quota) {
                Err(error @ (Error::Limit { .. } | Error::Input { .. }))
                    if !self.is_named || !self.containers.is_empty() =>
                {
                    self.current.pass_over(&error);
                    false
                }
                outcome => outcome?,
            };
            if parser.window().is_mapped() {
                self.mapped_bytes = parser.window().offset();
            }
            if !goes_on {
                batch.discard();
                self.end_member();
            }
        }
        Ok(())
    }

    fn end_member(&mut self) {
        if self.parser.take().is_some() {
            self.current.close();
        }
    }

    /// Whether it is an archive that is read in one pass, so that further members may follow the current one.
    pub(crate) fn is_in_archive(&self) -> bool {
        !self.containers.is_empty()
    }

    /// That of the current member.
    pub(crate) fn style(&self) -> Style {
        self.style
    }

    /// Whether no more reads can come.
    pub(crate) fn has_ended(&self) -> bool {
        self.parser.is_none() && self.containers.is_empty()
    }

    /// How much of the file, as it is stored, has been read.
    pub(crate) fn bytes_consumed(&self) -> u64 {
        self.mapped_bytes.max(self.origin.bytes_read())
    }

    /// The warnings since the last call. Each names the file or member, the place and the fault.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.origin.take_warnings()
    }

    /// The file or member that the last reads came from, or that the first will come from.
    pub(crate) fn path(&self) -> &Path {
        self.current.path()
    }
}

/// A file that is past a limit must not stop the others of its folder or archive from being read.
fn spare<'a>(identity: Result<Identity<'a>>, origin: &Origin, is_named: bool) -> Result<Identity<'a>> {
    match identity {
        Err(error @ Error::Limit { .. }) if !is_named => {
            origin.pass_over(&error);
            Ok(Identity::Empty)
        }
        identity => identity,
    }
}

fn identify_path(path: &ReadPath, origin: &Arc<Origin>, claim: Claim) -> Result<Identity<'static>> {
    if let Access::Member(indexed) = &path.access
        && let Some(kind) = indexed.member.unreadable()
    {
        return Ok(Identity::Unreadable(kind));
    }
    identify(stored_bytes(path, origin)?, origin, claim)
}

pub(super) fn stored_bytes(path: &ReadPath, origin: &Arc<Origin>) -> Result<Window<'static>> {
    Ok(match &path.access {
        Access::Direct if path.is_stdin() => Window::over_reader(io::stdin(), origin),
        Access::Direct => map_or_stream(&path.path, 0..u64::MAX, origin)?,
        Access::Pipe(pipe) => pipe.open(origin),
        Access::Member(IndexedMember { member, range }) => match member.is_verbatim() {
            true => map_or_stream(&path.path, range.clone(), origin)?,
            false => container::unpack(member, stream(open(&path.path)?, range.clone(), origin)?, origin),
        },
    })
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(Error::io("read", path))
}

/// Maps what a parser reads in place. A map would save nothing where the bytes are copied anyway.
fn map_or_stream(path: &Path, range: Range<u64>, origin: &Arc<Origin>) -> Result<Window<'static>> {
    let file = open(path)?;
    if let Some(mut window) = Window::map(&file, range.clone()) {
        let head = window.require(container::HEAD_LENGTH)?;
        if needs_no_decoding(head) && ContainerFormat::of(head).is_none() {
            return Ok(window);
        }
    }
    stream(file, range, origin)
}

fn stream(mut file: File, range: Range<u64>, origin: &Arc<Origin>) -> Result<Window<'static>> {
    // A pipe cannot seek at all.
    if range.start > 0 {
        file.seek(SeekFrom::Start(range.start)).map_err(Error::io("read", origin.path()))?;
    }
    Ok(Window::over_reader(file.take(range.end - range.start), origin))
}
