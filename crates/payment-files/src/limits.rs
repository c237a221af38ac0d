//! The limits past which a file is refused. `docs/payment-files.md` states them.

/// The largest payment file, and the most text in a workbook's cells.
pub const MAX_BYTES: u64 = 64 << 20;

/// The most lines in a payment file: as many as a spreadsheet has.
pub const MAX_LINES: usize = 1 << 20;

/// The widest sheet that spreadsheets save.
pub(crate) const MAX_COLUMNS: usize = 16_384;

/// The most columns whose headings bear on a payment. Each is looked at in every line.
pub(crate) const MAX_MEANINGFUL_COLUMNS: usize = 100;

/// The header must start within this many lines.
pub(crate) const HEADER_LINES: usize = 200;

/// The deepest nesting of XML elements.
pub(crate) const MAX_DEPTH: usize = 64;

/// The most that a workbook's parts may hold together, once unpacked.
pub(crate) const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// The most cells in a workbook, counting the empty ones among those that are filled.
pub(crate) const MAX_CELLS: u64 = 3_000_000;

/// The most parts in a workbook, and the most sheets.
pub(crate) const MAX_PARTS: usize = 2_000;

/// The most warnings that are given of one file.
pub(crate) const MAX_WARNINGS: usize = 20;

/// The longest name of a party or an asset, in characters.
pub(crate) const MAX_NAME_CHARS: usize = 64;
