//! The voters after each of the ledger's notices.

use std::sync::Arc;

use commonware_cryptography::blake3::Digest;

use super::change::{Change, ChangeError};
use crate::{entries::Entries, error::Error, network::Voters};

pub(crate) struct Register {
    network: Digest,
    founders: Arc<Voters>,
    /// Each notice's height, and the voters from then on.
    notices: Vec<(u64, Arc<Voters>)>,
}

impl Register {
    pub(crate) fn read(
        network: Digest,
        founders: Arc<Voters>,
        ledger: &dyn Entries,
    ) -> Result<Self, Error> {
        let mut register = Self { network, founders, notices: Vec::new() };
        register.catch_up(ledger)?;
        Ok(register)
    }

    /// Reads the ledger's new notices. A notice that is no approved change seats nobody.
    pub(crate) fn catch_up(&mut self, ledger: &dyn Entries) -> Result<(), Error> {
        while let Some((height, notice)) = ledger.notice(self.next()).map_err(Error::Ledger)? {
            let voters = self.effect_of(&notice).map_or_else(|_| self.latest(), Arc::new);
            self.notices.push((height, voters));
        }
        Ok(())
    }

    /// The voters that `notice` would seat if it came next.
    pub(crate) fn effect_of(&self, notice: &[u8]) -> Result<Voters, ChangeError> {
        let change = Change::from_bytes(notice)?;
        change.expect_next(&self.network, self.next())?;
        change.expect_approved(&self.latest())?;
        Ok(change.voters)
    }

    /// The number of the next notice.
    pub(crate) fn next(&self) -> u64 {
        self.notices.len() as u64
    }

    pub(crate) fn heights(&self) -> Vec<u64> {
        self.notices.iter().map(|(height, _)| *height).collect()
    }

    pub(crate) fn latest(&self) -> Arc<Voters> {
        self.at(u64::MAX)
    }

    /// The voters once the entry at `height` is in the ledger.
    pub(crate) fn at(&self, height: u64) -> Arc<Voters> {
        let last = self.notices.iter().rfind(|(at, _)| *at <= height);
        last.map_or(&self.founders, |(_, voters)| voters).clone()
    }

    /// Whether there is a notice among the `count` entries up to `last`.
    pub(crate) fn has_notice(&self, last: u64, count: u64) -> bool {
        self.notices.iter().any(|(at, _)| *at <= last && last - at < count)
    }
}
