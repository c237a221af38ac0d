//! The one place that owns this layer's transcript labels. Each proof adds its whole statement.

use pqtadl_ledger::{Digest, EntryId, SUITE};
use pqtadl_zkp_row::Transcript;

fn start(label: &str, bytes: &[u8]) -> Transcript {
    let mut transcript = Transcript::new("pqtadl row 1");
    transcript.absorb("suite", &SUITE.to_le_bytes());
    transcript.absorb(label, bytes);
    transcript
}

/// For the randomness of terms that are drawn up in this state. No verifier needs it.
pub(crate) fn draft(state: Digest) -> Transcript {
    start("draft", &state.0)
}

/// For a carry, whose id covers the ledger, the account, the lane and both terms.
pub(crate) fn carry(id: EntryId) -> Transcript {
    start("carry", &id.0)
}

/// For the owner's signature of a close.
pub(crate) fn owner(id: EntryId) -> Transcript {
    start("close by the owner", &id.0)
}

/// For the operator's signature of a close.
pub(crate) fn operator(id: EntryId) -> Transcript {
    start("close by the operator", &id.0)
}

/// The transcripts of one transaction's rows, in order.
pub(crate) struct Rows {
    id: EntryId,
    previous: [u8; 32],
}

impl Rows {
    pub(crate) fn new(id: EntryId) -> Self {
        Self { id, previous: [0; 32] }
    }

    /// All that is known of the row at `place` before it is filled.
    pub(crate) fn unfilled(&self, place: usize) -> Transcript {
        let mut transcript = start("transaction", &self.id.0);
        transcript.absorb("place", &(place as u64).to_le_bytes());
        transcript
    }

    /// The transcript of the row at `place`, with its whole fill but the proof, and with the link to
    /// the row before it if it follows.
    pub(crate) fn next(&mut self, place: usize, fill: &[u8], follows: bool) -> Transcript {
        let mut transcript = self.unfilled(place);
        transcript.absorb("fill", fill);
        if follows {
            transcript.absorb("follows", &self.previous);
        }
        self.previous = transcript.challenge("link");
        transcript
    }
}
