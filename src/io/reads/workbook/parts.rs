//! What calamine does not tell of a workbook: whether its parts are sound, their size, and which rows are hidden.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, BufReader, Read};

use calamine::Sheet;
use quick_xml::events::{BytesStart, Event};
use rawzip::{CompressionMethod, ZipArchive};

pub(super) type Failure = Box<dyn std::error::Error>;

#[derive(Default)]
pub(super) struct Parts {
    unpacked_bytes: usize,
    /// By their paths, in lower case.
    parts: HashMap<String, Part>,
    /// From a sheet's name to its relationship, and from that to its path.
    relationships: HashMap<String, String>,
    targets: HashMap<String, String>,
}

#[derive(Default)]
pub(super) struct Part {
    /// From 1.
    pub hidden_rows: HashSet<u64>,
}

impl Parts {
    /// Goes through all parts, until they pass `most_bytes`. A sheet's parser stops before the checksum, and would take a changed base.
    pub fn survey(bytes: &[u8], most_bytes: usize) -> Result<Self, Failure> {
        let (archive, mut survey) = (ZipArchive::from_slice(bytes)?, Self::default());
        let mut entries = archive.entries();
        while let Some(entry) = entries.next_entry()? {
            let stored = archive.get_entry(entry.wayfinder())?;
            let open = || {
                let content: Box<dyn Read> = match entry.compression_method() == CompressionMethod::DEFLATE {
                    true => Box::new(flate2::bufread::DeflateDecoder::new(stored.data())),
                    false => Box::new(stored.data()),
                };
                stored.verifying_reader(content)
            };
            survey.unpacked_bytes +=
                io::copy(&mut open().take(most_bytes as u64 + 1), &mut io::sink())? as usize;
            if survey.unpacked_bytes > most_bytes {
                break;
            }
            let path = String::from_utf8_lossy(entry.file_path().as_ref()).to_lowercase().replace('\\', "/");
            if path.ends_with("workbook.xml") || path.ends_with("workbook.xml.rels") || path.contains("sheet")
            {
                survey.read_part(path, BufReader::new(open()))?;
            }
        }
        Ok(survey)
    }

    pub fn unpacked_bytes(&self) -> usize {
        self.unpacked_bytes
    }

    /// No two sheets may share a part, or a small workbook could be read for ever.
    pub fn of_sheets(mut self, sheets: &[Sheet]) -> Result<Vec<Part>, Failure> {
        let part_of = |sheet: &Sheet| {
            let target = self.targets.get(self.relationships.get(&sheet.name)?)?.to_lowercase();
            self.parts.remove(&target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned))
        };
        sheets.iter().map(part_of).collect::<Option<_>>().ok_or("a sheet has no part of its own".into())
    }

    fn read_part(&mut self, path: String, content: impl BufRead) -> Result<(), Failure> {
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
        let (mut part, mut row) = (Part::default(), 0u64);
        while path.ends_with(".xml") || path.ends_with("workbook.xml.rels") {
            buffer.clear();
            let element = match xml.read_event_into(&mut buffer)? {
                Event::Start(element) | Event::Empty(element) => element,
                Event::Eof => break,
                _ => continue,
            };
            let both = |key, value| Some((attribute(&element, key)?, attribute(&element, value)?));
            match element.local_name().as_ref() {
                "row" => {
                    row = attribute(&element, "r")
                        .and_then(|number| number.parse().ok())
                        .unwrap_or(row.saturating_add(1));
                    if attribute(&element, "hidden").is_some_and(|value| value == "1" || value == "true") {
                        part.hidden_rows.insert(row);
                    }
                }
                "sheet" => self.relationships.extend(both("name", "id")),
                "Relationship" => self.targets.extend(both("Id", "Target")),
                _ => {}
            }
        }
        self.parts.insert(path, part);
        Ok(())
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|own| own.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
