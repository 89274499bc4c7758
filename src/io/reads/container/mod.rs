//! Files inside tar and zip archives, read in place.
//!
//! A sound archive in a regular file has an [`index`], and each member is opened alone. Any other is a
//! [`Container`], which goes through its members in turn and steps over damage.

mod body;
mod member;
mod tar;
mod zip;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};

use self::body::Body;
pub(super) use self::member::{IndexedMember, Member};
pub(super) use self::zip::is_workbook;
use super::origin::{Origin, Supply};
use super::window::{Source, Window};
use crate::Result;
use crate::support::workers::lock;

/// Bytes that [`ContainerFormat::of`] looks at.
pub(super) const HEAD_LENGTH: usize = tar::BLOCK;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ContainerFormat {
    Tar,
    Zip,
}

impl ContainerFormat {
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(zip::LOCAL_HEADER) {
            Some(Self::Zip)
        } else {
            tar::starts_archive(head).then_some(Self::Tar)
        }
    }

    /// For a file whose content told nothing. `extension` is in lower case.
    pub fn by_extension(extension: &str) -> Option<Self> {
        match extension {
            "tar" | "tgz" => Some(Self::Tar),
            "zip" => Some(Self::Zip),
            _ => None,
        }
    }
}

/// The members of the archive at `path`, in the order of their names, as in a folder. `None` for any other
/// file, and for an archive that is compressed as a whole or is not sound.
pub(super) fn index(path: &Path) -> Option<Vec<IndexedMember>> {
    let file = File::open(path).ok()?;
    let mut head = Vec::with_capacity(HEAD_LENGTH);
    (&file).take(HEAD_LENGTH as u64).read_to_end(&mut head).ok()?;
    let mut members = match ContainerFormat::of(&head)? {
        ContainerFormat::Tar => {
            tar::index(Window::map(&file, 0..u64::MAX)?, &Origin::new(path, Supply::File))?
        }
        ContainerFormat::Zip if is_workbook(&head) => return None,
        ContainerFormat::Zip => zip::index(file)?,
    };
    members.sort_by(|first, second| first.member.name.cmp(&second.member.name));
    Some(members)
}

/// The content of `member`, whose stored bytes start `stored`.
pub(super) fn unpack<'a>(member: &Member, stored: Window<'a>, origin: &Arc<Origin>) -> Window<'a> {
    let cursor = Cursor { input: stored, body: Some(Body::new(member, origin)) };
    Window::over_source(BodySource(Arc::new(Mutex::new(cursor))))
}

/// A place in an archive. The container moves it from member to member, and the member's reader within one.
struct Cursor<'a> {
    input: Window<'a>,
    body: Option<Body>,
}

/// Hides the lock's lifetime, which would otherwise keep a `ReadFile<'static>` from serving as a shorter one.
trait SharedCursor: Send + Sync {
    fn read(&self, out: &mut [u8]) -> Result<usize>;

    /// Moves past what is left of the current member, to the next one.
    fn advance(
        &self,
        format: ContainerFormat,
        container: &Arc<Origin>,
    ) -> Result<Option<(Member, Arc<Origin>)>>;
}

impl SharedCursor for Mutex<Cursor<'_>> {
    fn read(&self, out: &mut [u8]) -> Result<usize> {
        let Cursor { input, body } = &mut *lock(self);
        body.as_mut().map_or(Ok(0), |body| body.read(input, out))
    }

    fn advance(
        &self,
        format: ContainerFormat,
        container: &Arc<Origin>,
    ) -> Result<Option<(Member, Arc<Origin>)>> {
        let Cursor { input, body } = &mut *lock(self);
        let is_lost = match body.take() {
            Some(body) => !body.skip_rest(input)?,
            None => false,
        };
        let member = match format {
            ContainerFormat::Tar => tar::next_member(input, container, is_lost)?,
            ContainerFormat::Zip => zip::next_member(input, container, is_lost)?,
        };
        Ok(member.map(|member| {
            let origin = container.member(&member.name);
            *body = Some(Body::new(&member, &origin));
            (member, origin)
        }))
    }
}

struct BodySource<'a>(Arc<dyn SharedCursor + 'a>);

impl Source for BodySource<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        self.0.read(out)
    }
}

pub(super) struct Container<'a> {
    format: ContainerFormat,
    cursor: Arc<dyn SharedCursor + 'a>,
    origin: Arc<Origin>,
}

/// A member whose turn it is. Its content must be dropped before the next member is asked for.
pub(super) struct OpenMember<'a> {
    pub member: Member,
    pub origin: Arc<Origin>,
    pub content: Window<'a>,
}

impl<'a> Container<'a> {
    pub fn new(format: ContainerFormat, input: Window<'a>, origin: &Arc<Origin>) -> Self {
        Self {
            format,
            cursor: Arc::new(Mutex::new(Cursor { input, body: None })),
            origin: Arc::clone(origin),
        }
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub fn next_member(&mut self) -> Result<Option<OpenMember<'a>>> {
        Ok(self.cursor.advance(self.format, &self.origin)?.map(|(member, origin)| OpenMember {
            member,
            origin,
            content: Window::over_source(BodySource(Arc::clone(&self.cursor))),
        }))
    }
}
