//! Getting a file onto its disk and under its name, also on network shares, which lack the calls that do so best.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use tempfile::{PathPersistError, TempPath};

/// Virus scanners on Windows hold a new file for a moment. So many tries are made.
const TRIES: u32 = if cfg!(windows) { 8 } else { 1 };
/// The pause after the first try; later ones grow.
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
    move_over(&from, to).map(|()| from.disable_cleanup(true))
}

/// `tempfile` renames only paths of under 260 characters on Windows, and the standard library any.
pub(super) fn move_over(from: &Path, to: &Path) -> io::Result<()> {
    for tries in (1..).take_while(|&tries| tries < TRIES) {
        if fs::rename(from, to).is_ok() {
            return Ok(());
        }
        std::thread::sleep(FIRST_PAUSE * 2u32.pow(tries));
    }
    fs::rename(from, to)
}

/// Where a rename cannot be exclusive, as on a share or with a long path on Windows, creating the name can.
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
    fn without_an_exclusive_rename_and_on_a_long_path_nothing_is_overwritten_or_left() {
        let folder = tempfile::tempdir().unwrap();
        let deep = folder.path().join("d".repeat(150)).join("e".repeat(150));
        fs::create_dir_all(&deep).unwrap();
        let to = deep.join("out");
        let rename = |content: Option<&str>| {
            let path = tempfile::NamedTempFile::new_in(&deep).unwrap().into_temp_path();
            content.map_or_else(|| fs::remove_file(&path), |content| fs::write(&path, content)).unwrap();
            claim_and_rename(PathPersistError { error: ErrorKind::NotFound.into(), path }, &to)
                .map_err(|error| error.kind())
        };
        assert!(rename(None).is_err() && !to.exists());
        assert_eq!([rename(Some("first")), rename(Some("second"))], [Ok(()), Err(ErrorKind::AlreadyExists)]);
        assert_eq!((fs::read_to_string(&to).unwrap(), deep.read_dir().unwrap().count()), ("first".into(), 1));
    }
}
