//! Final blocks and certificates that have come before their turn to be applied.
//!
//! Nothing here outlives the process. A block is acknowledged only when the ledger and the index
//! have it, and until then marshal's cache or a peer does.

use std::{collections::BTreeMap, fs, io, path::PathBuf, sync::Mutex};

use bytes::Bytes;
use commonware_codec::{Codec, Read};
use commonware_cryptography::blake3::Digest;

use crate::{error::Error, health::lock};

#[derive(Clone)]
enum Place<T> {
    Memory(T),
    /// A file with this hash.
    File(blake3::Hash),
}

struct Items<T> {
    by_height: BTreeMap<u64, (Digest, Place<T>)>,
    by_digest: BTreeMap<Digest, u64>,
}

pub(super) struct Pending<T: Read> {
    folder: PathBuf,
    config: T::Cfg,
    items: Mutex<Items<T>>,
}

impl<T: Codec + Clone> Pending<T> {
    /// Empties `folder`.
    pub(super) fn new(folder: PathBuf, config: T::Cfg) -> Result<Self, Error> {
        crate::files::remove_folder(&folder)?;
        fs::create_dir_all(&folder).map_err(Error::at(&folder))?;
        let items = Mutex::new(Items { by_height: BTreeMap::new(), by_digest: BTreeMap::new() });
        Ok(Self { folder, config, items })
    }

    fn path(&self, height: u64) -> PathBuf {
        self.folder.join(height.to_string())
    }

    pub(super) fn has(&self, height: u64) -> bool {
        lock(&self.items).by_height.contains_key(&height)
    }

    pub(super) fn height_of(&self, digest: &Digest) -> Option<u64> {
        lock(&self.items).by_digest.get(digest).copied()
    }

    /// Gives `read` the heights from `first` on, in order.
    pub(super) fn heights<R>(
        &self,
        first: u64,
        read: impl FnOnce(&mut dyn DoubleEndedIterator<Item = u64>) -> R,
    ) -> R {
        read(&mut lock(&self.items).by_height.range(first..).map(|(height, _)| *height))
    }

    /// Keeps an item, in memory if it is needed `soon`.
    pub(super) fn put(
        &self,
        height: u64,
        digest: Digest,
        item: T,
        soon: bool,
    ) -> Result<(), Error> {
        if self.has(height) {
            return Ok(());
        }
        let place = if soon {
            Place::Memory(item)
        } else {
            let (path, bytes) = (self.path(height), item.encode());
            fs::write(&path, &bytes).map_err(Error::at(&path))?;
            Place::File(blake3::hash(&bytes))
        };
        let mut items = lock(&self.items);
        items.by_height.insert(height, (digest, place));
        items.by_digest.insert(digest, height);
        Ok(())
    }

    pub(super) fn get(&self, height: u64) -> Result<Option<T>, Error> {
        let place = lock(&self.items).by_height.get(&height).map(|(_, place)| place.clone());
        let hash = match place {
            None => return Ok(None),
            Some(Place::Memory(item)) => return Ok(Some(item)),
            Some(Place::File(hash)) => hash,
        };
        let path = self.path(height);
        let item = fs::read(&path).and_then(|bytes| {
            let whole = Some(Bytes::from(bytes)).filter(|bytes| blake3::hash(bytes) == hash);
            let item = whole.and_then(|bytes| T::decode_cfg(bytes, &self.config).ok());
            item.ok_or_else(|| io::Error::other("it is damaged, and a restart fetches it again"))
        });
        item.map(Some).map_err(Error::at(&path))
    }

    pub(super) fn remove(&self, height: u64) {
        let mut items = lock(&self.items);
        let Some((digest, place)) = items.by_height.remove(&height) else { return };
        items.by_digest.remove(&digest);
        drop(items);
        if let Place::File(_) = place {
            // A file that stays behind goes at the next start.
            drop(fs::remove_file(self.path(height)));
        }
    }
}
