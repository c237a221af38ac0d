//! Keeps a busy wallet from starving others on the same columns.
//!
//! The winner and the losers of a race hear of it at the same moment, and the losers then pause at
//! random. So a batch would win every time. The node tells the winner how many rivals it beat, and
//! it sits out one round for each.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const LONGEST_PAUSE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Courtesy(Mutex<Option<Round>>);

#[derive(Clone, Copy)]
enum Round {
    /// The wallet began to make an entry then.
    Began(Instant),
    /// Its entry has landed, and it makes no other until then.
    SitsOut(Instant),
}

impl Courtesy {
    /// The wallet is about to make an entry. Gives how long it should wait first.
    pub(super) fn begin(&self, now: Instant) -> Duration {
        let mut round = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let start = match *round {
            Some(Round::SitsOut(until)) => until.max(now),
            _ => now,
        };
        *round = Some(Round::Began(start));
        start - now
    }

    /// The entry has landed, and made `rivals` others stale.
    pub(super) fn won(&self, rivals: u32, now: Instant) {
        let mut round = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Round::Began(start)) = *round {
            let pause = now.saturating_duration_since(start).saturating_mul(rivals);
            *round = Some(Round::SitsOut(now + pause.min(LONGEST_PAUSE)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_winner_sits_out_a_round_for_each_rival_within_a_bound() {
        let (start, round) = (Instant::now(), Duration::from_millis(100));
        for (rivals, pause) in [(0, Duration::ZERO), (3, 3 * round), (u32::MAX, LONGEST_PAUSE)] {
            let courtesy = Courtesy::default();
            assert_eq!(courtesy.begin(start), Duration::ZERO);
            courtesy.won(rivals, start + round);
            assert_eq!(courtesy.begin(start + round), pause);
            // If it loses the next race, it owes nothing.
            assert_eq!(courtesy.begin(start + round + pause), Duration::ZERO);
        }
    }
}
