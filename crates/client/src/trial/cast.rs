//! The accounts and assets that a payment file implies.

use std::collections::{HashMap, HashSet};

use pqtadl_ledger::{Decimals, Name};

use crate::payment_file::{Cause, Error, PaymentFile, Row};

/// The stem of the operator's key files.
pub(super) const OPERATOR: &str = "operator";

/// Names and assets, each in the order and the spelling in which the file first has them.
pub(super) struct Cast<'f> {
    pub(super) accounts: Vec<&'f Name>,
    pub(super) assets: Vec<Asset<'f>>,
}

pub(super) struct Asset<'f> {
    pub(super) name: &'f Name,
    pub(super) decimals: Decimals,
    /// Its first issuance or, if the file has none, its first payment.
    origin: &'f Row,
}

impl<'f> Asset<'f> {
    pub(super) fn issuer(&self) -> &'f Name {
        self.origin.from.as_ref().unwrap_or(&self.origin.to)
    }
}

impl<'f> Cast<'f> {
    pub(super) fn of(file: &'f PaymentFile) -> Result<Self, Error> {
        let mut seen = HashSet::new();
        let names = file.rows().iter().flat_map(|row| row.from.iter().chain([&row.to]));
        let accounts = names.map(|name| &**name).filter(|name| seen.insert(*name)).collect();

        let (mut assets, mut places) = (Vec::new(), HashMap::new());
        for row in file.rows() {
            let decimals = Decimals::new(row.amount.scale().try_into().unwrap_or(u8::MAX))
                .map_err(|error| Cause::Ledger(error.into()).at(row.line))?;
            let place = *places.entry(&row.asset).or_insert_with(|| {
                assets.push(Asset { name: &row.asset, decimals, origin: row });
                assets.len() - 1
            });
            let asset = &mut assets[place];
            asset.decimals = asset.decimals.max(decimals);
            if row.from.is_none() && asset.origin.from.is_some() {
                asset.origin = row;
            }
        }
        Ok(Self { accounts, assets })
    }

    /// A different file name for each account, of the ASCII letters and digits in its name.
    pub(super) fn file_stems(&self) -> impl Iterator<Item = String> {
        // Windows takes the last four for devices.
        let mut taken = HashSet::from(["", OPERATOR, "aux", "con", "nul", "prn"].map(String::from));
        self.accounts.iter().zip(1..).map(move |(name, number): (_, u64)| {
            let words = name.folded().split(|c: char| !c.is_ascii_alphanumeric());
            let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
            // No plain stem has an underscore, so a numbered one is always free.
            if taken.insert(stem.clone()) { stem } else { format!("account_{number}") }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::payment_file::Options;

    #[test]
    fn no_name_is_a_path_and_no_two_share_a_file() {
        let rows = "from,to,asset,amount\n../A b,a-B,X,1\nOperator,三菱,X,1\n/etc/x,../a B,X,1";
        let file = PaymentFile::parse(rows.as_bytes(), &Options::default()).unwrap();
        let stems: Vec<_> = Cast::of(&file).unwrap().file_stems().collect();
        assert_eq!(stems, ["a-b", "account_2", "account_3", "account_4", "etc-x"]);
    }
}
