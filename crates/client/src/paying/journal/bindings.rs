//! What the journal has settled about ids: the content that each stands for, and the UETR that a
//! payment made under an end-to-end id was taken for.

use rusqlite::OptionalExtension;

use super::database::Failure;
use super::{Damage, Journal};
use crate::Error;
use crate::paying::payment::{Identity, PaymentName};

/// A payment that was made under an end-to-end id, and the name of the line with a UETR that was
/// taken for it.
#[derive(Clone, Copy)]
pub(in crate::paying) struct UetrMatch {
    pub(in crate::paying) paid: PaymentName,
    pub(in crate::paying) line: PaymentName,
}

impl Journal {
    /// Whether this id has left the wallet with other parties or another sum.
    pub(in crate::paying) fn is_bound_otherwise(&self, payment: &Identity) -> Result<bool, Error> {
        let [key, content] = self.content_binding(payment);
        Ok(self.bound_to(key)?.is_some_and(|bound| bound != content))
    }

    pub(super) fn bind_content(&self, payment: &Identity) -> Result<(), Failure> {
        self.bind(self.content_binding(payment))
    }

    fn content_binding(&self, Identity { name, content, .. }: &Identity) -> [[u8; 32]; 2] {
        [&[][..], &content.0].map(|content| self.namer.hash(&[b"binding", &name.0, content]).0)
    }

    /// Whether the payment has been taken for that line. It is `None` if it was taken for no line.
    pub(in crate::paying) fn has_match(&self, candidate: UetrMatch) -> Result<Option<bool>, Error> {
        let [key, value] = self.uetr_binding(candidate);
        let Some(bound) = self.bound_to(key)? else { return Ok(None) };
        // A changed value would read as another line's, and this line would be paid again.
        if bound != self.with_check(key, &bound) {
            return self.run(|_| Err(Damage("one of its bindings is changed").into()));
        }
        Ok(Some(bound == value))
    }

    pub(in crate::paying) fn add_matches(&self, matches: &[UetrMatch]) -> Result<(), Error> {
        if matches.is_empty() {
            return Ok(());
        }
        self.write(|_| matches.iter().try_for_each(|it| self.bind(self.uetr_binding(*it))))
    }

    fn uetr_binding(&self, UetrMatch { paid, line }: UetrMatch) -> [[u8; 32]; 2] {
        let [key, value] =
            [&[][..], &line.0].map(|line| self.namer.hash(&[b"uetr", &paid.0, line]).0);
        [key, self.with_check(key, &value)]
    }

    /// The first half of `value`, and then a keyed hash of that half.
    fn with_check(&self, key: [u8; 32], value: &[u8; 32]) -> [u8; 32] {
        let mut checked = self.namer.hash(&[b"check", &key, &value[..16]]).0;
        checked[..16].copy_from_slice(&value[..16]);
        checked
    }

    fn bound_to(&self, key: [u8; 32]) -> Result<Option<[u8; 32]>, Error> {
        self.run(|connection| {
            let mut select =
                connection.prepare_cached("SELECT deed FROM bindings WHERE payment = ?")?;
            Ok(select.query_one([key], |it| it.get(0)).optional()?)
        })
    }

    /// The first value that a key is given stays.
    fn bind(&self, key_and_value: [[u8; 32]; 2]) -> Result<(), Failure> {
        let sql = "INSERT OR IGNORE INTO bindings VALUES (?, ?)";
        Ok(self.connection.prepare_cached(sql)?.execute(key_and_value).map(drop)?)
    }
}
