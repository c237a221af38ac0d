//! The chain, as marshal's two stores.

use std::sync::Arc;

use commonware_consensus::{
    marshal::store::{Blocks, Certificates},
    types::Height,
};
use commonware_cryptography::blake3::Digest;
use commonware_storage::archive::Identifier;

use super::{Chain, FinalCertificate};
use crate::{block::Block, error::Error, identity::Committee, runtime::unblock};

impl Chain {
    fn look_up<T: Send + 'static>(
        &self,
        id: Identifier<'_, Digest>,
        read: fn(&Self, u64) -> Result<Option<T>, Error>,
    ) -> impl Future<Output = Result<Option<T>, Error>> + Send + use<T> {
        let (height, digest) = match id {
            Identifier::Index(height) => (Some(height), None),
            Identifier::Key(digest) => (None, Some(*digest)),
        };
        let chain = self.clone();
        unblock(move || {
            let height = height.or_else(|| chain.height_of(&digest?));
            height.map_or(Ok(None), |height| read(&chain, height))
        })
    }
}

impl Blocks for Chain {
    type Block = Arc<Block>;
    type Error = Error;

    async fn put(self, digest: Digest, block: &Arc<Block>) -> Result<Self, Error> {
        let block = Block::clone(block);
        unblock(move || self.put_block(digest, block).map(|()| self)).await
    }

    /// Marshal syncs so that no block is acknowledged and then lost. Here a block is made durable
    /// between its delivery and its acknowledgement, by [`Chain::record`].
    async fn sync(self) -> Result<Self, Error> {
        Ok(self)
    }

    async fn get(&self, id: Identifier<'_, Digest>) -> Result<Option<Arc<Block>>, Error> {
        Ok(self.look_up(id, Self::block).await?.map(Arc::new))
    }

    async fn prune(self, _: Height) -> Result<Self, Error> {
        Ok(self)
    }

    fn missing_items(&self, start: Height, most: usize) -> Vec<Height> {
        self.0.blocks.heights(start.get(), |held| {
            let (mut next, mut missing) = (start.get().max(self.tip().height + 1), Vec::new());
            for height in held {
                missing.extend((next..height).take(most - missing.len()).map(Height::new));
                next = next.max(height + 1);
                if missing.len() == most {
                    break;
                }
            }
            missing
        })
    }

    fn next_gap(&self, from: Height) -> (Option<Height>, Option<Height>) {
        self.0.blocks.heights(from.get(), |held| {
            let mut end = Some(self.tip().height).filter(|tip| from.get() <= *tip);
            for height in held {
                if height > end.map_or(from.get(), |end| end + 1) {
                    return (end.map(Height::new), Some(Height::new(height)));
                }
                end = end.max(Some(height));
            }
            (end.map(Height::new), None)
        })
    }

    fn last_index(&self) -> Option<Height> {
        let pending = self.0.blocks.heights(0, |held| held.next_back());
        Some(self.recorded().max(Height::new(pending.unwrap_or(0))))
    }
}

impl Certificates for Chain {
    type BlockDigest = Digest;
    type Commitment = Digest;
    type Scheme = Committee;
    type Error = Error;

    async fn put(
        self,
        height: Height,
        _: Digest,
        certificate: &FinalCertificate,
    ) -> Result<Self, Error> {
        let certificate = certificate.clone();
        unblock(move || self.put_certificate(height, certificate).map(|()| self)).await
    }

    async fn sync(self) -> Result<Self, Error> {
        Ok(self)
    }

    async fn get(&self, id: Identifier<'_, Digest>) -> Result<Option<FinalCertificate>, Error> {
        self.look_up(id, Self::certificate).await
    }

    async fn has(&self, height: Height) -> Result<bool, Error> {
        Ok(self.look_up(Identifier::Index(height.get()), Self::certificate).await?.is_some())
    }

    async fn prune(self, _: Height) -> Result<Self, Error> {
        Ok(self)
    }

    fn last_index(&self) -> Option<Height> {
        self.certified()
    }

    /// Marshal asks only to find the newest applied certificate, so the older ones are left out.
    fn ranges_from(&self, from: Height) -> impl Iterator<Item = (Height, Height)> {
        let pending = self.0.certificates.heights(from.get(), |held| held.collect::<Vec<_>>());
        let applied = self.tip().certified.filter(|height| *height >= from.get());
        applied.into_iter().chain(pending).map(|height| (Height::new(height), Height::new(height)))
    }
}
