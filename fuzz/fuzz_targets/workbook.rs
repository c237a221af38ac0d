//! .xlsx and .ods. A checksum would stop most changes to an archive, so an input is either a whole
//! archive, or a byte that chooses one part of a good workbook and then that part's new content.
#![no_main]

#[path = "../../crates/payment-files/tests/support/workbooks.rs"]
mod written;

use std::sync::LazyLock;

use pqtadl_fuzz::*;
use written::{Parts, ods, packed, xlsx};

const SHEET: &str = "Payer|Payee|Ccy|Amount|Date|Note\n\
    Alder|Birch|USD|n:6.5:#,##0.00 [$$-409]:$6.50|d:46120:2026-04-08|=\n!A|~B|USD|1||#REF!";

/// Each workbook, once for each of its parts.
static CHOICES: LazyLock<Vec<(Parts, usize)>> = LazyLock::new(|| {
    let books = [xlsx(&[("S", SHEET)]), ods(&[("S", SHEET)])];
    books.iter().flat_map(|book| (0..book.len()).map(|part| (book.clone(), part))).collect()
});

fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let parts =
        CHOICES.iter().zip(0..).map(|((book, part), n)| [&[n], book[*part].1.as_bytes()].concat());
    parts.chain(CHOICES.iter().filter(|(_, part)| *part == 0).map(|(book, _)| packed(book, true)))
}

libfuzzer_sys::fuzz_target!(init: sow("workbook", seeds()), |bytes: &[u8]| {
    match bytes.first().and_then(|first| CHOICES.get(usize::from(*first))) {
        Some((book, part)) => {
            let mut book = book.clone();
            book[*part].1 = String::from_utf8_lossy(&bytes[1..]).into();
            read_payments(&packed(&book, false));
        }
        None => read_payments(bytes),
    }
});
