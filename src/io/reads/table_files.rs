//! The rows of a table that the user names: text, FASTA or a workbook, perhaps in a zip file or a folder.

use std::path::Path;
use std::sync::Arc;

use crate::io::reads::container::{Container, ContainerFormat, HEAD_LENGTH, OpenMember};
use crate::io::reads::files::find_files;
use crate::io::reads::identify::decode;
use crate::io::reads::limits::{NESTED_ARCHIVES, READ};
use crate::io::reads::lines::{Lines, is_comment};
use crate::io::reads::origin::{Origin, Supply};
use crate::io::reads::read_file::stored_bytes;
use crate::io::reads::sniff::{self, line_break_of};
use crate::io::reads::text::Syntax;
use crate::io::reads::unreadable::Unreadable;
use crate::io::reads::window::Window;
use crate::io::reads::workbook;
use crate::io::tables::{Cell, Oligo, OligoColumn, Place, Row, TakeRow, TextTable};
use crate::support::printable::shown;
use crate::{Error, Result};

/// Makes an error that names the file or member which a row is of.
pub(crate) type Refusal<'a> = &'a dyn Fn(String) -> Error;

/// Gives `take` each row. In a folder or an archive, only lists of oligos are read. Damage is an error.
pub(crate) fn read_rows(path: &Path, mut take: impl FnMut(Row, Refusal) -> Result<()>) -> Result<()> {
    for file in find_files(&[path.to_owned()])? {
        let origin = Origin::new(shown(&file.shown()), Supply::Pipe);
        read_stored(stored_bytes(&file, &origin)?, &origin, file.named, 0, &mut take)?;
    }
    Ok(())
}

/// Gives `take` each oligo of a sheet, FASTA file, zip file or folder. A row that is not a whole sequence is an error.
pub(crate) fn read_oligos(path: &Path, mut take: impl FnMut(Oligo) -> Result<()>) -> Result<()> {
    let mut column = OligoColumn::default();
    read_rows(path, |row, refusal| match column.pick(&row) {
        Ok(oligo) => oligo.map_or(Ok(()), &mut take),
        Err(fault) => Err(refusal(fault.into_reason())),
    })
}

fn read_stored(
    stored: Window,
    origin: &Arc<Origin>,
    is_named: bool,
    depth: usize,
    take: &mut dyn FnMut(Row, Refusal) -> Result<()>,
) -> Result<()> {
    let mut window = decode(stored, origin)?;
    let mut take_row = |row| take(row, &|reason| origin.refusal(reason));
    if workbook::starts(&mut window)? {
        workbook::read_rows(window, origin, &mut take_row)?;
    } else if let Some(format) = ContainerFormat::of(window.require(HEAD_LENGTH)?) {
        if depth == NESTED_ARCHIVES.max {
            return Err(origin.over_limit(
                NESTED_ARCHIVES,
                "the depth of archives in archives",
                depth as u64 + 1,
            ));
        }
        let mut container = Container::new(format, window, origin);
        while let Some(OpenMember { member, origin, content }) = container.next_member()? {
            if let Some(Unreadable(reason)) = member.unreadable() {
                return Err(origin.refusal(reason));
            }
            read_stored(content, &origin, false, depth + 1, take)?;
        }
    } else {
        match sniff::sniff(&mut window, is_named)? {
            sniff::Content::Text { syntax: Syntax::Fasta | Syntax::List, .. } => {
                read_text(window, origin, &mut take_row)?
            }
            _ if !is_named => return Ok(()),
            sniff::Content::Unreadable(Unreadable(reason)) => return Err(origin.refusal(reason)),
            sniff::Content::Bam | sniff::Content::Text { .. } => {
                return Err(origin.refusal(
                    "these are a sequencer's reads; give the sheet or FASTA file that was ordered",
                ));
            }
            _ => read_text(window, origin, &mut take_row)?,
        }
    }
    match origin.is_damaged() {
        true => Err(origin.refusal("it is cut short or damaged; get a whole copy")),
        false => Ok(()),
    }
}

fn read_text(window: Window, origin: &Arc<Origin>, take: TakeRow) -> Result<()> {
    let line_break = line_break_of(window.data());
    let (mut lines, mut table) = (Lines::new(window, origin, line_break), TextTable::default());
    while lines.peek()?.is_some() {
        if lines.text().contains(&0) {
            return Err(origin.refusal(
                "this is no text file, or an old or encrypted workbook; save the sheet as .xlsx or CSV",
            ));
        } else if lines.text()[0] == b'>' {
            take(next_record(&mut lines)?)?;
        } else {
            table.push_line(lines.number(), lines.untrimmed(), take)?;
            lines.advance();
        }
    }
    table.finish(take)
}

/// The FASTA record whose name is the current line.
fn next_record(lines: &mut Lines) -> Result<Row> {
    let place = Place::line(lines.number());
    let (name, mut bases) = (Cell::new(0, &String::from_utf8_lossy(&lines.text()[1..])), String::new());
    lines.advance();
    while let Some(line) = lines.peek()?.filter(|line| line[0] != b'>') {
        if !is_comment(line) {
            bases += &String::from_utf8_lossy(line);
        }
        if bases.len() > READ.max {
            return Err(lines.origin().over_limit(
                READ,
                format_args!("{place}: the sequence's length"),
                bases.len() as u64,
            ));
        }
        lines.advance();
    }
    let cells = name.into_iter().chain([Cell::of_record(bases)]).collect();
    Ok(Row { place, cells, titles: Arc::default(), is_record: true })
}
