//! A temporary file without a name, read and written by position.

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use memmap2::{MmapMut, MmapOptions};

use super::Budget;
use crate::Result;

#[derive(Debug)]
pub(super) struct ScratchFile {
    file: File,
    /// The end of the furthest write that was tried.
    len: AtomicU64,
    budget: Budget,
}

impl ScratchFile {
    pub(super) fn new(budget: &Budget) -> Result<Self> {
        let file = tempfile::tempfile().map_err(budget.failure("create a scratch file in"))?;
        Ok(Self { file, len: AtomicU64::new(0), budget: budget.clone() })
    }

    fn count_up_to(&self, end: u64) {
        self.budget.room.take(end.saturating_sub(self.len.fetch_max(end, Ordering::Relaxed)));
    }

    pub(super) fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.count_up_to(offset + bytes.len() as u64);
        write_all_at(&self.file, offset, bytes).map_err(self.budget.failure("write a scratch file in"))
    }

    pub(super) fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        read_exact_at(&self.file, offset, out).map_err(self.budget.failure("read a scratch file in"))
    }

    /// Grows the file from `old_len` to `len` bytes with zeros, and maps all of it.
    pub(super) fn grow_and_map(&self, old_len: usize, len: usize) -> Result<MmapMut> {
        self.allocate(old_len as u64, len as u64)?;
        // SAFETY: the file has no name, so nothing else can change or shorten it, and its space is
        // allocated, so a store cannot fault on a full disk.
        unsafe { MmapOptions::new().len(len).map_mut(&self.file) }
            .map_err(self.budget.failure("map a scratch file in"))
    }

    fn allocate(&self, start: u64, end: u64) -> Result<()> {
        self.count_up_to(end);
        #[cfg(target_os = "linux")]
        {
            use rustix::io::{Errno, retry_on_intr};
            let flags = rustix::fs::FallocateFlags::empty();
            match retry_on_intr(|| rustix::fs::fallocate(&self.file, flags, start, end - start)) {
                Err(Errno::OPNOTSUPP | Errno::NOSYS) => {}
                result => {
                    return result
                        .map_err(io::Error::from)
                        .map_err(self.budget.failure("grow a scratch file in"));
                }
            }
        }
        let zeros = vec![0; 1 << 16];
        (start..end)
            .step_by(zeros.len())
            .try_for_each(|at| self.write_at(at, &zeros[..(end - at).min(zeros.len() as u64) as usize]))
    }
}

impl Drop for ScratchFile {
    fn drop(&mut self) {
        self.budget.room.give_back(*self.len.get_mut());
    }
}

#[cfg(unix)]
fn write_all_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(unix)]
fn read_exact_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(windows)]
fn write_all_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    let mut done = 0;
    while done < bytes.len() {
        match std::os::windows::fs::FileExt::seek_write(file, &bytes[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => done += count,
        }
    }
    Ok(())
}

#[cfg(windows)]
fn read_exact_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    let mut done = 0;
    while done < out.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut out[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}
