//! The ZIP archive around a workbook. Each part is unpacked here first, within the limits, so that
//! calamine is given nothing that would grow without bound.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::error::Cause;
use crate::limits::{MAX_PARTS, MAX_UNPACKED_BYTES};
use crate::xml::Xml;

pub(super) struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Package<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Cause> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(Cause::damaged)?;
        if archive.len() > MAX_PARTS {
            return Err(Cause::Limit { limit: MAX_PARTS as u64, what: "parts" });
        }
        // The sizes that it states may be false, so what is unpacked is counted as well.
        if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED_BYTES.into()) {
            return Err(too_large());
        }
        Ok(Self(archive))
    }

    pub(super) fn has(&self, part: &str) -> bool {
        self.0.index_for_name(part).is_some()
    }

    /// Hands `each` the XML parts, with their names in lower case.
    pub(super) fn walk(
        &mut self,
        mut each: impl FnMut(&str, Xml) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        let mut left = MAX_UNPACKED_BYTES;
        for index in 0..self.0.len() {
            let part = self.0.by_index(index).map_err(Cause::damaged)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/");
            let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
            let stated = part.size().min(left);
            let (mut part, mut bytes) = (part.take(stated + 1), Vec::new());
            let size = match is_xml {
                true => io::copy(&mut part, &mut bytes),
                false => io::copy(&mut part, &mut io::sink()),
            };
            left -= Some(size.map_err(Cause::damaged)?)
                .filter(|it| *it <= stated)
                .ok_or_else(too_large)?;
            if is_xml {
                each(&name, Xml::new(&encoding_rs::UTF_8.decode(&bytes).0))?;
            }
        }
        Ok(())
    }
}

fn too_large() -> Cause {
    Cause::Limit { limit: MAX_UNPACKED_BYTES, what: "bytes when it is unpacked" }
}
