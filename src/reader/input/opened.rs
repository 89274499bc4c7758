//! One file or member of the input, open and known for what it is.

use super::reads::PIECE_OVERLAP;
use super::wave::CHUNK_READS;
use crate::Result;
use crate::io::reads::{Arrival, Batch, BatchQueue, Intake, ReadFile};

pub struct Opened<'a> {
    pub arrival: Arrival,
    /// `None` once all its reads are in `head` or wait in `arrival`.
    pub file: Option<ReadFile<'a>>,
    /// Its first records, by which its mates are found; or a giant read that is being given out in pieces.
    pub head: Batch,
}

impl<'a> Opened<'a> {
    /// Reads the file's current member as far as it takes to tell what that is.
    pub fn new(mut file: ReadFile<'a>, intake: &mut Intake) -> Result<Self> {
        if file.is_in_archive() {
            intake.expect_several_files();
        }
        let (mut arrival, mut head, mut more) =
            (intake.arrive(file.path(), file.style()), Batch::default(), Batch::default());
        file.fill_from_member(&mut head, CHUNK_READS)?;
        intake.observe(&mut arrival, &head);
        while arrival.needs_more()
            && !head.has_giant()
            && file.fill_from_member(&mut more, CHUNK_READS).map(|()| !more.is_empty())?
        {
            intake.observe(&mut arrival, &more);
            arrival.waiting.push(&more)?;
            more.clear();
        }
        Ok(Self { arrival, file: Some(file), head })
    }

    /// Whether later members of an archive lie behind its reads.
    pub fn blocks_archive(&self) -> bool {
        self.file.as_ref().is_some_and(ReadFile::is_in_archive)
    }

    /// Parses the rest of its reads ahead, and gives up its file.
    pub fn read_ahead(&mut self) -> Result<Option<ReadFile<'a>>> {
        let Some(mut file) = self.file.take() else { return Ok(None) };
        let mut more = Batch::default();
        while file.fill_from_member(&mut more, CHUNK_READS).map(|()| !more.is_empty())? {
            self.arrival.waiting.push(&more)?;
            more.clear();
        }
        Ok(Some(file))
    }

    /// Returns the number of batches.
    pub fn move_reads_to(&mut self, queue: &mut BatchQueue) -> Result<usize> {
        let (mut batch, mut batches) = (Batch::default(), 0);
        while self.fill(&mut batch).map(|()| !batch.is_empty())? {
            queue.push(&batch)?;
            batch.clear();
            batches += 1;
        }
        Ok(batches)
    }

    /// Fills the empty `batch`, which stays empty only at the end.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        if self.head.is_empty() {
            if !self.arrival.waiting.pop(batch)?
                && let Some(file) = &mut self.file
            {
                file.fill_from_member(batch, CHUNK_READS)?;
            }
            if !batch.has_giant() {
                return Ok(());
            }
            self.head = std::mem::take(batch);
        }
        match self.head.has_giant() {
            true => self.head.split_off_piece(batch, PIECE_OVERLAP),
            false => *batch = std::mem::take(&mut self.head),
        }
        Ok(())
    }
}
