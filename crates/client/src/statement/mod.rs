//! An account's statement: as lines, as CSV for a spreadsheet, and as an ISO 20022 camt.053 message.
//!
//! A reference is its payer's text. Here it never becomes markup or a formula.
//!
//! ```
//! use pqtadl_client::payment_file::{Options, PaymentFile};
//! use pqtadl_client::statement::Camt053;
//! use pqtadl_client::{schemes, trial::Trial};
//!
//! let day = b"from,to,asset,amount,ref\n,Alder,USD,10.00,\nAlder,Birch,USD,2.50,Fees & tax";
//! let file = PaymentFile::parse(day, &Options::default())?;
//! let folder = tempfile::tempdir()?;
//! let trial = Trial::run(folder.path(), schemes::ROW, &file, |_| {})?;
//! let birch = &trial.members[1];
//! let message = Camt053::read(&trial.client, &birch.key, birch.account, 0)?.to_string();
//! assert!(message.contains("<Ustrd>Fees &amp; tax</Ustrd>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod camt053;
mod csv;
mod line;

pub use self::camt053::Camt053;
pub use self::line::{Line, Statement};
