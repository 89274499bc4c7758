//! A vector of plain values that moves to a mapped scratch file when the budget runs out.

use std::io;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::file::ScratchFile;
use super::{Budget, Reservation};
use crate::Result;

/// The least that a vector grows to, so that small ones neither reserve nor remap at every push.
const MIN_BYTES: usize = 4096;

#[derive(Debug)]
pub(crate) struct ScratchVec<T> {
    budget: Budget,
    storage: Storage<T>,
}

#[derive(Debug)]
enum Storage<T> {
    Heap { items: Vec<T>, _reservation: Option<Reservation> },
    Mapped { file: ScratchFile, map: MmapMut, len: usize },
}

impl<T: Pod> ScratchVec<T> {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), storage: Storage::Heap { items: Vec::new(), _reservation: None } }
    }

    pub(crate) fn zeroed(len: usize, budget: &Budget) -> Result<Self> {
        let bytes = Self::bytes_for(len, budget)?;
        let storage = match budget.try_reserve(bytes as u64) {
            Some(reservation) => {
                Storage::Heap { items: vec![T::zeroed(); len], _reservation: Some(reservation) }
            }
            None => {
                let file = ScratchFile::new(budget)?;
                Storage::Mapped { map: file.grow_and_map(0, bytes)?, file, len }
            }
        };
        Ok(Self { budget: budget.clone(), storage })
    }

    pub(crate) fn push(&mut self, item: T) -> Result<()> {
        self.extend_from_slice(&[item])
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, more: &[T]) -> Result<()> {
        let needed = self.len() + more.len();
        if needed > self.capacity() {
            self.grow(needed)?;
        }
        match &mut self.storage {
            Storage::Heap { items, .. } => items.extend_from_slice(more),
            Storage::Mapped { map, len, .. } => {
                map[*len * size_of::<T>()..][..size_of_val(more)].copy_from_slice(bytemuck::cast_slice(more));
                *len = needed;
            }
        }
        Ok(())
    }

    /// Appends zeros until there are `len` items.
    pub(crate) fn extend_zeroed(&mut self, len: usize) -> Result<()> {
        let zeros = [T::zeroed(); 256];
        while self.len() < len {
            self.extend_from_slice(&zeros[..zeros.len().min(len - self.len())])?;
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        match &self.storage {
            Storage::Heap { items, .. } => items.capacity(),
            Storage::Mapped { map, .. } => map.len() / size_of::<T>(),
        }
    }

    fn bytes_for(len: usize, budget: &Budget) -> Result<usize> {
        len.checked_mul(size_of::<T>())
            .filter(|&bytes| isize::try_from(bytes).is_ok())
            .ok_or_else(|| budget.failure("grow a scratch file in")(io::ErrorKind::FileTooLarge.into()))
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Result<()> {
        // A file grows in place, and what it has to spare takes room on the disk.
        let step = if matches!(self.storage, Storage::Mapped { .. }) { 8 } else { 2 };
        let capacity = needed.max(self.capacity() + self.capacity() / step).max(MIN_BYTES / size_of::<T>());
        let bytes = Self::bytes_for(capacity, &self.budget)?;
        match &mut self.storage {
            Storage::Mapped { file, map, .. } => *map = file.grow_and_map(map.len(), bytes)?,
            Storage::Heap { items, _reservation: held } => {
                // The old reservation is still held here, as the old buffer is while it is copied.
                let reservation = self.budget.try_reserve(bytes as u64);
                if reservation.is_some() && items.try_reserve_exact(capacity - items.len()).is_ok() {
                    *held = reservation;
                } else {
                    let file = ScratchFile::new(&self.budget)?;
                    let mut map = file.grow_and_map(0, bytes)?;
                    map[..size_of_val(items.as_slice())].copy_from_slice(bytemuck::cast_slice(items));
                    self.storage = Storage::Mapped { file, map, len: items.len() };
                }
            }
        }
        Ok(())
    }
}

impl<T: Pod> Deref for ScratchVec<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.storage {
            Storage::Heap { items, .. } => items,
            Storage::Mapped { map, len, .. } => bytemuck::cast_slice(&map[..len * size_of::<T>()]),
        }
    }
}

impl<T: Pod> DerefMut for ScratchVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.storage {
            Storage::Heap { items, .. } => items,
            Storage::Mapped { map, len, .. } => bytemuck::cast_slice_mut(&mut map[..*len * size_of::<T>()]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_its_items_when_it_moves_to_a_file() {
        for (bytes, mapped) in [(0, true), (50_000, true), (1 << 30, false)] {
            let budget = Budget::new(bytes);
            let mut items = ScratchVec::<[u32; 3]>::new(&budget);
            let model: Vec<_> = (0..20_000).map(|i| [i, !i, 7]).collect();
            model[..10_000].iter().for_each(|&item| items.push(item).unwrap());
            items.extend_from_slice(&model[10_000..]).unwrap();
            assert!(*items == *model);
            assert_eq!(matches!(items.storage, Storage::Mapped { .. }), mapped);
            assert_eq!(budget.try_reserve(bytes).is_some(), mapped);
            items[1][2] = 9;
            assert_eq!(items[..2], [[0, !0, 7], [1, !1, 9]]);
        }
    }

    #[test]
    fn zeroed_is_zero_on_the_heap_and_in_a_file() {
        for bytes in [0, 1 << 20] {
            for len in [0, 1, 10_000] {
                assert_eq!(*ScratchVec::<u64>::zeroed(len, &Budget::new(bytes)).unwrap(), vec![0; len]);
            }
        }
        assert!(ScratchVec::<u64>::zeroed(usize::MAX, &Budget::new(0)).is_err());
    }
}
