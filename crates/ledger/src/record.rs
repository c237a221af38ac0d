//! The bytes of each record of the state, for whoever stores or sends one.

use alloc::vec::Vec;

use crate::{
    Account, Asset, Column, ColumnHead, Content, Error, Head, Name, Scheme,
    codec::{Bytes, Format},
};

/// The longest record is a column with four auditors, at 85 KiB.
const fn format(magic: &[u8; 8], description: &'static str) -> Format {
    Format { magic: *magic, description, limit: 1 << 17 }
}

const HEAD: Format = format(b"PQTADLhd", "a ledger's head");
const COLUMN: Format = format(b"PQTADLco", "a column");

/// Something that a store keeps, with one encoding that starts with a magic and a version.
///
/// Reading one checks its layout alone: a record is as trustworthy as the place it came from.
pub trait Record: Sized {
    /// Its encoding.
    fn to_bytes(&self) -> Vec<u8>;

    /// Reads what [`Record::to_bytes`] wrote.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error>;
}

macro_rules! field_by_field {
    ($record:ty, $format:expr) => {
        impl Record for $record {
            fn to_bytes(&self) -> Vec<u8> {
                $format.encode(self)
            }

            fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
                Ok($format.open(bytes)?.last()?)
            }
        }
    };
}

field_by_field!(Account, format(b"PQTADLac", "an account"));
field_by_field!(Asset, format(b"PQTADLas", "an asset"));
field_by_field!(ColumnHead, format(b"PQTADLch", "a column's head"));
field_by_field!(Content, format(b"PQTADLsu", "an entry's summary"));

impl Record for Column {
    fn to_bytes(&self) -> Vec<u8> {
        COLUMN.encode(&(self.head, Bytes(&self.sum.to_bytes())))
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (head, sum): (_, Bytes<'_>) = COLUMN.open(bytes)?.last()?;
        Ok(Self { head, sum: sum.commitment()? })
    }
}

impl Head {
    /// Its encoding, which names its scheme.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Self { ledger, scheme, operator, height, accounts, assets, state } = *self;
        HEAD.encode(&(ledger, scheme.name(), operator, height, accounts, assets, state))
    }

    /// Reads a head whose scheme is one of `schemes`.
    pub fn from_bytes(bytes: &[u8], schemes: &[Scheme]) -> Result<Self, Error> {
        let (ledger, name, operator, height, accounts, assets, state): (_, Name, _, _, _, _, _) =
            HEAD.open(bytes)?.last()?;
        let scheme = schemes.iter().find(|scheme| scheme.name() == name.as_str());
        let scheme = *scheme.ok_or(Error::UnknownScheme(name))?;
        Ok(Self { ledger, scheme, operator, height, accounts, assets, state })
    }
}
