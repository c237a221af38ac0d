//! The records by which a ledger counts and finds its notices.

use alloc::vec::Vec;

use crate::{Archive, Content, Error, Notice, RecordName, View, codec};

/// How many [notices](Notice) there are.
pub fn notices(view: &dyn View) -> Result<u64, Error> {
    Ok(number_in(view, notice_count())?.unwrap_or(0))
}

/// The notice with this number, and its height.
pub fn notice(ledger: &dyn Archive, number: u64) -> Result<Option<(u64, Notice)>, Error> {
    let Some(height) = number_in(ledger, notice_height(number))? else { return Ok(None) };
    if let Content::Notice(notice) = ledger.entry_at(height)?.content()
        && notice.number == number
    {
        return Ok(Some((height, notice.clone())));
    }
    Err(Error::DamagedRecord(notice_height(number)))
}

/// The records that notice `number` writes at `height`.
pub(crate) fn notice_records(number: u64, height: u64) -> Vec<(RecordName, Vec<u8>)> {
    let records = [(notice_count(), number + 1), (notice_height(number), height)];
    records.map(|(name, number)| (name, codec::encode(&number))).into()
}

fn notice_count() -> RecordName {
    RecordName::new(format_args!("notices"))
}

fn notice_height(number: u64) -> RecordName {
    RecordName::new(format_args!("notice/{number}"))
}

fn number_in(view: &dyn View, name: RecordName) -> Result<Option<u64>, Error> {
    let record = view.records(view.head()?.height, core::slice::from_ref(&name))?.pop().flatten();
    record.map(|bytes| codec::decode(&bytes).or(Err(Error::DamagedRecord(name)))).transpose()
}
