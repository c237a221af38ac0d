//! The ZIP archive around a workbook. Its parts are unpacked one at a time, within the limits.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::error::Cause;
use crate::limits::{MAX_PARTS, MAX_UNPACKED_BYTES};

/// What unpacking even a small part counts as, in bytes. Links may lead to one part many times.
const LEAST_COST: u64 = 4096;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's place in the archive, by its folded name.
    parts: HashMap<String, usize>,
    /// How many more bytes may be unpacked.
    left: u64,
}

fn folded(name: &str) -> String {
    name.to_lowercase().replace('\\', "/")
}

impl<'a> Package<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Cause> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(Cause::damaged)?;
        if archive.len() > MAX_PARTS {
            return Err(Cause::Limit { limit: MAX_PARTS as u64, what: "parts" });
        }
        // The sizes that it states may be false, so what is unpacked is counted as well.
        if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED_BYTES.into()) {
            return Err(too_large());
        }
        let mut parts = HashMap::new();
        for index in 0..archive.len() {
            let part = archive.by_index_raw(index).map_err(Cause::damaged)?;
            if parts.insert(folded(&String::from_utf8_lossy(part.name_raw())), index).is_some() {
                return Err(Cause::damaged("two parts have one name"));
            }
        }
        Ok(Self { archive, parts, left: MAX_UNPACKED_BYTES })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.parts.contains_key(&folded(name))
    }

    /// The text of a part, if there is one of that name.
    pub(super) fn optional(&mut self, name: &str) -> Result<Option<String>, Cause> {
        let Some(index) = self.parts.get(&folded(name)) else { return Ok(None) };
        let part = self.archive.by_index(*index).map_err(Cause::damaged)?;
        let (stated, mut bytes) = (part.size().min(self.left), Vec::new());
        let size = part.take(stated + 1).read_to_end(&mut bytes).map_err(Cause::damaged)? as u64;
        if size > stated {
            return Err(too_large());
        }
        self.left = self.left.saturating_sub(size.max(LEAST_COST));
        Ok(Some(match String::from_utf8(bytes) {
            Ok(text) => text,
            // A byte-order mark may say that it is UTF-16.
            Err(other) => match encoding_rs::UTF_8.decode(other.as_bytes()) {
                (text, _, false) => text.into_owned(),
                _ => return Err(Cause::damaged("a part is not in UTF-8")),
            },
        }))
    }

    pub(super) fn part(&mut self, name: &str) -> Result<String, Cause> {
        self.optional(name)?.ok_or_else(|| Cause::damaged(format_args!("{name} is missing")))
    }
}

fn too_large() -> Cause {
    Cause::Limit { limit: MAX_UNPACKED_BYTES, what: "bytes when it is unpacked" }
}
