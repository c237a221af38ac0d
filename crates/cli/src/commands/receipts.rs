//! `receipt make` and `receipt check`.

use pqtadl_client::report::{Place, Receipt};
use pqtadl_ledger::Feature;
use pqtadl_ledger::limits::MAX_RECEIPT_BYTES;

use crate::arguments::{CheckReceipt, MakeReceipt};
use crate::failure::Result;
use crate::output::{self, text};
use crate::session::{self, Session};
use crate::views::legs;

pub(super) fn make(session: &Session, MakeReceipt { id, items, out }: &MakeReceipt) -> Result {
    let (client, key) = session.client_and_key()?;
    client.expect(Feature::Receipts)?;
    let check = |bytes: Vec<u8>| client.check_receipt(&bytes);
    let file = session::destination(out, || session::read(out, MAX_RECEIPT_BYTES, check).is_ok())?;
    let id = client.find(id)?.id;
    let receipt = match items.is_empty() {
        true => client.make_receipt(&key, id)?,
        false => {
            let items = items
                .iter()
                .map(|item| item.parse())
                .collect::<std::result::Result<Vec<_>, _>>()?;
            client.make_receipt_of(&key, id, &items)?
        }
    };
    file.finish_with(&receipt.bytes)?;
    let report = Receipt::made(&client, &receipt)?;
    if items.is_empty() && report.legs.len() > 1 {
        output::note(
            "This receipt shows several payments; to show one alone, name it with --item.",
        );
    }
    let opening = format!("Wrote {}, which shows anyone this of", out.display());
    session
        .output
        .result(output::with(&report, "file", out.to_string_lossy()), told(&report, &opening))
}

pub(super) fn check(session: &Session, CheckReceipt { file }: &CheckReceipt) -> Result {
    let client = session.client()?;
    client.expect(Feature::Receipts)?;
    let shown = session::read(file, MAX_RECEIPT_BYTES, |bytes| client.check_receipt(&bytes))?;
    let report = Receipt::checked(&client, &shown)?;
    session.output.result(&report, told(&report, "The receipt is valid, and shows this of"))
}

/// Prints a receipt's warnings, and gives the rest of it in words.
fn told(receipt: &Receipt, opening: &str) -> Vec<String> {
    receipt.warnings.iter().for_each(output::warn);
    let Place { id, height, .. } = receipt.place;
    let opening = format!("{opening} entry {} at height {height}:", text::short(id));
    [opening].into_iter().chain(receipt.legs.iter().map(legs::sentence)).collect()
}
