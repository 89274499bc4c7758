//! Getting a file onto its disk and under its name, also on network shares, which lack the calls that do so best.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use tempfile::{PathPersistError, TempPath};

/// Virus scanners on Windows hold a new file for a moment. So many tries are made, with a growing pause.
const TRIES: u32 = if cfg!(windows) { 8 } else { 1 };
const FIRST_PAUSE: Duration = Duration::from_millis(10);

/// Whether the file system has no such call, as opposed to having failed at it.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        if [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY].map(Some).contains(&Errno::from_io_error(error)) {
            return true;
        }
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

/// Waits until the bytes are stored. A network file system reports a full disk only then.
pub(super) fn sync(file: &File) -> io::Result<()> {
    // On macOS the first asks the drive to empty its cache, which a share cannot do.
    #[cfg(unix)]
    let ways: [&dyn Fn() -> io::Result<()>; 2] = [&|| file.sync_data(), &|| Ok(rustix::fs::fsync(file)?)];
    #[cfg(not(unix))]
    let ways: [&dyn Fn() -> io::Result<()>; 1] = [&|| file.sync_data()];
    first_supported(&ways)
}

fn first_supported(ways: &[&dyn Fn() -> io::Result<()>]) -> io::Result<()> {
    ways.iter().map(|way| way()).find(|result| !result.as_ref().is_err_and(is_unsupported)).unwrap_or(Ok(()))
}

/// Fails with [`ErrorKind::AlreadyExists`] if the name is taken and is not to be replaced.
pub(super) fn rename(from: TempPath, to: &Path, replace: bool) -> io::Result<()> {
    if replace {
        rename_over(from, to)
    } else {
        from.persist_noclobber(to).or_else(|failed| claim_and_rename(failed, to))
    }
}

fn rename_over(mut from: TempPath, to: &Path) -> io::Result<()> {
    let mut tries = 1;
    while let Err(PathPersistError { error, path }) = from.persist(to) {
        if tries == TRIES {
            return Err(error);
        }
        std::thread::sleep(FIRST_PAUSE * 2u32.pow(tries));
        (from, tries) = (path, tries + 1);
    }
    Ok(())
}

/// Where a rename cannot be exclusive, creating the name can.
fn claim_and_rename(PathPersistError { error, path }: PathPersistError, to: &Path) -> io::Result<()> {
    if error.kind() == ErrorKind::AlreadyExists {
        return Err(error);
    }
    File::create_new(to)?;
    rename_over(path, to).inspect_err(|_| drop(fs::remove_file(to)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sync_that_is_unsupported_gives_way_and_one_that_fails_does_not() {
        let failing = |kind: ErrorKind| move || Err(kind.into());
        let (unsupported, full) = (failing(ErrorKind::Unsupported), failing(ErrorKind::StorageFull));
        assert!(first_supported(&[&unsupported, &unsupported]).is_ok());
        assert!(
            first_supported(&[&unsupported, &full]).is_err()
                && first_supported(&[&full, &|| Ok(())]).is_err()
        );
    }

    #[test]
    fn without_an_exclusive_rename_nothing_is_overwritten_or_left() {
        let folder = tempfile::tempdir().unwrap();
        let to = folder.path().join("out");
        let rename = |content: Option<&str>| {
            let path = tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_temp_path();
            content.map_or_else(|| fs::remove_file(&path), |content| fs::write(&path, content)).unwrap();
            claim_and_rename(PathPersistError { error: ErrorKind::Unsupported.into(), path }, &to)
                .map_err(|error| error.kind())
        };
        assert!(rename(None).is_err() && !to.exists());
        assert_eq!([rename(Some("first")), rename(Some("second"))], [Ok(()), Err(ErrorKind::AlreadyExists)]);
        assert_eq!(
            (fs::read_to_string(&to).unwrap(), folder.path().read_dir().unwrap().count()),
            ("first".into(), 1)
        );
    }
}
