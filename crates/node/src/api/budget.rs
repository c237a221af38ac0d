//! Room that all tokens draw on, divided so that no token can shut another out.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use super::{
    problem::Problem,
    token::{Client, TokenId},
};
use crate::health::{Alarm, Health, lock};

/// How a [`Budget`] is divided.
#[derive(Clone, Copy)]
pub(super) struct Division {
    /// What is counted, as in "too many ...".
    pub(super) what: &'static str,
    pub(super) total: usize,
    /// The part of the total that one token must leave, if there are other tokens.
    pub(super) for_others: usize,
    /// What each token may hold even when the others have taken the total.
    pub(super) assured: usize,
}

/// Clones share the room.
#[derive(Clone)]
pub(super) struct Budget {
    division: Division,
    usage: Arc<Mutex<Usage>>,
    full: Alarm,
}

#[derive(Default)]
struct Usage {
    held: BTreeMap<TokenId, usize>,
    /// Each token's last request that was refused and would still be, with the alarm's message.
    refused: BTreeMap<TokenId, (usize, String)>,
    has_several_tokens: bool,
}

/// Room that a token holds until this is dropped.
pub(super) struct Claim {
    budget: Budget,
    pub(super) token: TokenId,
    amount: usize,
}

enum Excess {
    OverShare,
    OverTotal,
}

impl Division {
    fn excess(&self, usage: &Usage, token: TokenId, amount: usize) -> Option<Excess> {
        let own = usage.held.get(&token).unwrap_or(&0) + amount;
        if own <= self.assured {
            None
        } else if usage.has_several_tokens && own + self.for_others > self.total {
            Some(Excess::OverShare)
        } else if usage.held.values().sum::<usize>() + amount > self.total {
            Some(Excess::OverTotal)
        } else {
            None
        }
    }
}

impl Budget {
    pub(super) fn new(division: Division, health: &Health) -> Self {
        Self { division, usage: Arc::default(), full: health.warning("full") }
    }

    /// Gives `client` room, or refuses and raises an alarm until that much is free for it.
    pub(super) fn claim(
        &self,
        client: &Client,
        amount: usize,
        has_several_tokens: bool,
    ) -> Result<Claim, Problem> {
        let (mut usage, token, what) = (lock(&self.usage), client.id, self.division.what);
        usage.has_several_tokens = has_several_tokens;
        let (reply, alarm) = match self.division.excess(&usage, token, amount) {
            None => {
                *usage.held.entry(token).or_default() += amount;
                return Ok(Claim { budget: self.clone(), token, amount });
            }
            Some(Excess::OverShare) => (
                format!("too many {what} for this token"),
                format!(
                    "too many {what} for the token in {}, so it gets 429 while the others are served; look for a client of it that is stuck",
                    client.name
                ),
            ),
            Some(Excess::OverTotal) => (
                format!("too many {what}"),
                format!(
                    "too many {what}, so the token in {} gets 429; look for a client that is stuck",
                    client.name
                ),
            ),
        };
        self.full.raise(&alarm);
        usage.refused.insert(token, (amount, alarm));
        Err(Problem::busy(reply))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let Budget { division, usage, full } = &self.budget;
        let mut usage = lock(usage);
        usage.held.entry(self.token).and_modify(|held| *held -= self.amount);
        usage.held.retain(|_, held| *held > 0);
        let mut refused = std::mem::take(&mut usage.refused);
        refused.retain(|token, (amount, _)| division.excess(&usage, *token, *amount).is_some());
        full.set(refused.values().next().map(|(_, message)| message));
        usage.refused = refused;
    }
}

#[cfg(test)]
mod tests {
    use super::{super::token::Rights, *};
    use crate::settings::Limits;

    #[test]
    fn no_token_and_no_two_can_shut_another_out() {
        let health = Health::default();
        let division = Division { what: "things", total: 100, for_others: 30, assured: 5 };
        let budget = Budget::new(division, &health);
        let [a, b, c] = ["a", "b", "c"].map(|name| {
            Client::new(name.into(), name.as_bytes(), Rights::Submit, Limits::default())
        });
        let claim = |client, amount| budget.claim(client, amount, true).ok();
        let alarm = || health.problems().pop().map(|problem| problem.message);

        let first = claim(&a, 70).unwrap();
        assert!(alarm().is_none() && claim(&a, 1).is_none());
        assert!(alarm().unwrap().starts_with("too many things for the token in a,"));
        let second = claim(&b, 30).unwrap();
        assert!(claim(&c, 6).is_none() && claim(&c, 5).is_some());

        // The alarm lasts while any token would still be refused.
        drop(second);
        assert!(alarm().unwrap().contains("the token in a,"));
        drop(first);
        assert_eq!(alarm(), None);
        assert!(budget.claim(&a, 100, false).is_ok() && budget.claim(&a, 101, false).is_err());
    }
}
