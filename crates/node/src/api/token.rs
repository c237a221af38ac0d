//! Tokens: who may use the API, for what, and how often.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Instant,
};

use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use tokio::sync::Semaphore;

use super::allowance::Allowance;
use crate::{
    error::Error,
    files,
    health::lock,
    settings::{Api, Limits},
};

const SHORTEST: usize = 32;
/// How many of one token's queries read the ledger at once.
pub(super) const READERS_EACH: usize = 3;

/// What a token may do. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Rights {
    Metrics,
    Read,
    Submit,
}

/// A token's hash. The node does not keep the token itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TokenId([u8; 32]);

impl TokenId {
    fn of(token: &[u8]) -> Self {
        Self(blake3::hash(token).into())
    }
}

/// The holder of one token.
pub(super) struct Client {
    /// The token's file, as the settings name it.
    pub(super) name: String,
    pub(super) id: TokenId,
    pub(super) rights: Rights,
    pub(super) requests: DefaultDirectRateLimiter,
    /// Counts each row of an entry that has rows.
    pub(super) entries: Allowance,
    pub(super) readers: Arc<Semaphore>,
}

impl Client {
    pub(super) fn new(name: String, token: &[u8], rights: Rights, limits: Limits) -> Self {
        Self {
            name,
            id: TokenId::of(token),
            rights,
            requests: RateLimiter::direct(Quota::per_second(limits.requests_per_second)),
            entries: Allowance::per_second(limits.entries_per_second, Instant::now()),
            readers: Arc::new(Semaphore::new(READERS_EACH)),
        }
    }

    fn load(folder: &Path, name: &Path, rights: Rights, limits: Limits) -> Result<Self, Error> {
        let path = folder.join(name);
        let line = files::read_small(&path)?;
        let token = line.trim_ascii();
        if token.len() < SHORTEST || !token.iter().all(u8::is_ascii_graphic) {
            return Err(Error::WrongFile { path, expected: "a token of 32 characters or more" });
        }
        Ok(Self::new(name.display().to_string(), token, rights, limits))
    }
}

/// The tokens that the node accepts. Clones share the list.
#[derive(Clone)]
pub(crate) struct Tokens {
    folder: PathBuf,
    limits: Limits,
    clients: Arc<Mutex<Vec<Arc<Client>>>>,
}

impl Tokens {
    pub(crate) fn load(folder: &Path, api: &Api, limits: Limits) -> Result<Self, Error> {
        let tokens = Self { folder: folder.into(), limits, clients: Arc::default() };
        tokens.reload(api).map(|()| tokens)
    }

    /// Takes the tokens that `api` lists in the place of the present ones, or on a failure changes
    /// nothing. A token that stays as it was keeps the count of its rates.
    pub(crate) fn reload(&self, api: &Api) -> Result<(), Error> {
        let (before, mut after) = (lock(&self.clients).clone(), Vec::<Arc<Client>>::new());
        for (names, rights) in [
            (&api.tokens, Rights::Submit),
            (&api.read_tokens, Rights::Read),
            (&api.metrics_tokens, Rights::Metrics),
        ] {
            for name in names {
                let new = Client::load(&self.folder, name, rights, self.limits)?;
                if let Some(twin) = after.iter().find(|it| it.id == new.id && it.rights != rights) {
                    return Err(Error::TokenTwice(twin.name.clone(), new.name));
                }
                let is_same =
                    |it: &&Arc<Client>| (it.id, &it.name, it.rights) == (new.id, &new.name, rights);
                after.push(before.iter().find(is_same).cloned().unwrap_or_else(|| Arc::new(new)));
            }
        }
        *lock(&self.clients) = after;
        Ok(())
    }

    pub(super) fn are_several(&self) -> bool {
        lock(&self.clients).len() > 1
    }

    /// Finds whose token an `Authorization` header bears. The time shows neither how much of a
    /// token matched, nor its length, nor its place in the list.
    pub(super) fn holder(&self, authorization: &[u8]) -> Option<Arc<Client>> {
        let (scheme, token) = authorization.split_at_checked("Bearer ".len())?;
        let (offered, clients) = (TokenId::of(token.trim_ascii()), lock(&self.clients));
        let (mut found, mut place) = (Choice::from(0), 0);
        for (index, client) in (0_u32..).zip(&*clients) {
            let same = client.id.0.ct_eq(&offered.0);
            place.conditional_assign(&index, same);
            found |= same;
        }
        (scheme.eq_ignore_ascii_case(b"Bearer ") && found.into())
            .then(|| clients[place as usize].clone())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn only_a_whole_token_names_its_holder() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["first", "second"];
        names.iter().for_each(|name| files::create_token(&folder.path().join(name)).unwrap());
        let tokens = Tokens::load(
            folder.path(),
            &Api { tokens: names.map(Into::into).into(), ..Api::default() },
            Limits::default(),
        )
        .unwrap();
        let holder = |header: &str| tokens.holder(header.as_bytes()).map(|it| it.name.clone());

        for name in names {
            let line = fs::read_to_string(folder.path().join(name)).unwrap();
            let header = format!("Bearer {}", line.trim());
            assert_eq!(holder(&header).as_deref(), Some(name));
            assert!((0..header.len()).all(|length| holder(&header[..length]).is_none()));
            assert_eq!(holder(&format!("{header}0")), None);
            assert_eq!(holder(&header.replace("Bearer", "Digest")), None);
        }
    }

    #[test]
    fn a_reload_is_whole_or_nothing_and_keeps_the_rates_of_a_token_that_stays() {
        let folder = tempfile::tempdir().unwrap();
        for (name, letter) in [("token", "t"), ("copy", "t"), ("new", "n")] {
            fs::write(folder.path().join(name), letter.repeat(SHORTEST)).unwrap();
        }
        let tokens = Tokens::load(folder.path(), &Api::default(), Limits::default()).unwrap();
        let holder =
            |letter: &str| tokens.holder(format!("Bearer {}", letter.repeat(SHORTEST)).as_bytes());
        let reading = |names: &[&str]| Api {
            read_tokens: names.iter().map(Into::into).collect(),
            ..Api::default()
        };
        let first = holder("t").unwrap();

        assert!(tokens.reload(&reading(&["new", "absent"])).is_err());
        assert!(matches!(tokens.reload(&reading(&["new", "copy"])), Err(Error::TokenTwice(..))));
        assert!(holder("n").is_none());
        tokens.reload(&reading(&["new"])).unwrap();
        assert!(Arc::ptr_eq(&first, &holder("t").unwrap()));
        assert_eq!(holder("n").unwrap().rights, Rights::Read);

        tokens.reload(&Api { tokens: Vec::new(), ..reading(&["token"]) }).unwrap();
        assert_eq!(holder("t").unwrap().rights, Rights::Read);
        assert!(holder("n").is_none());
    }

    #[test]
    fn a_token_saved_by_a_windows_editor_is_the_same_token() {
        let (folder, token) = (tempfile::tempdir().unwrap(), "t".repeat(SHORTEST));
        fs::write(folder.path().join("token"), format!("\u{feff}{token}\r\n")).unwrap();
        let tokens = Tokens::load(folder.path(), &Api::default(), Limits::default()).unwrap();
        assert!(tokens.holder(format!("Bearer {token}").as_bytes()).is_some());
    }

    #[test]
    fn an_empty_or_short_token_file_stops_the_node() {
        let folder = tempfile::tempdir().unwrap();
        for weak in ["", "\n", "password"] {
            fs::write(folder.path().join("token"), weak).unwrap();
            let loaded = Tokens::load(folder.path(), &Api::default(), Limits::default());
            assert!(matches!(loaded, Err(Error::WrongFile { .. })));
        }
    }
}
