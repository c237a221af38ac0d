//! From a file's bytes to text whose lines all end in `\n`.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Cause, Error};

/// A decoded file.
pub(crate) struct Text {
    pub(crate) content: String,
    /// Whether it was read as Windows-1252, which nothing in a file confirms.
    pub(crate) legacy: bool,
}

/// How files start that people take for CSV, and what to call them.
const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"\xD0\xCF\x11\xE0", "an .xls workbook, or one with a password"),
    (b"{1:", "a SWIFT MT message"),
    (b"%PDF-", "a PDF document"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"\xFF\xFE\0\0", "UTF-32 text"),
    (b"\0\0\xFE\xFF", "UTF-32 text"),
];

pub(crate) fn decode(bytes: &[u8]) -> Result<Text, Error> {
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::NotCsv { format });
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];

    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut content = String::with_capacity(room.ok_or(Error::TooLarge)?);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut content, true);
    if content.contains('\r') {
        content = content.replace("\r\n", "\n").replace('\r', "\n");
    }
    if result != DecoderResult::InputEmpty {
        let line = 1 + content.matches('\n').count() as u64;
        return Err(Cause::Encoding { encoding: encoding.name() }.at(line));
    }
    // Older bank systems end a file with Ctrl-Z, or pad it with NULs.
    content.truncate(content.trim_end_matches(['\u{1a}', '\0']).len());
    Ok(Text { content, legacy: encoding == WINDOWS_1252 })
}

/// The encoding of a file without a byte-order mark.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // Headers, digits and separators are ASCII, so UTF-16 has many zeros on one side.
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let ascii_at = |side: usize| {
        units.iter().filter(|unit| unit[side] != 0 && unit[1 - side] == 0).count() * 4 > units.len()
    };
    if ascii_at(0) {
        return UTF_16LE;
    }
    if ascii_at(1) {
        return UTF_16BE;
    }
    if let Some(declared) = declared(bytes).filter(|_| str::from_utf8(bytes).is_err()) {
        return declared;
    }
    // One well-formed UTF-8 letter makes the file UTF-8, and any stray byte in it an error:
    // reading all of it as Windows-1252 would change that letter in silence.
    if bytes.is_ascii() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = bytes[..bytes.len().min(200)].utf8_chunks().next()?.valid();
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|it| it.is_ascii_compatible())
}

/// Spaces, the NULs of fixed-width exports, and the invisible marks that pasting leaves behind.
pub(crate) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}

/// Whether a name that was read as Windows-1252 looks like the bytes of another code page: a run
/// of accented characters that no Western language has, or a stray symbol beside one.
pub(crate) fn looks_misdecoded(name: &str) -> bool {
    let stray = |c: char| c.is_control() || "¤¦¨¬¯±¶¸¹¼½¾×÷ƒ†‡ˆ‰˜".contains(c);
    name.split(|c: char| c.is_ascii() || c.is_whitespace()).any(|run| match run.chars().count() {
        0 | 1 => false,
        2 | 3 => run.chars().any(stray),
        _ => true,
    })
}
