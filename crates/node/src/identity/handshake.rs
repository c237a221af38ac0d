//! The handshake between peers: commonware's, strengthened with ML-KEM-768.
//!
//! commonware's SAKE signs with the node keys, but agrees on its secret transcript T by X25519,
//! which a quantum computer breaks. Three more messages follow it, and assume nothing of T's secrecy:
//!
//! ```text
//! dialer   → listener   a fresh encapsulation key ek, and a signature on (T, ek)
//! listener → dialer     a ciphertext ct, a signature on (T, ek, ct), and a tag of T′
//! dialer   → listener   another tag of T′,        where T′ = (T, ek, ct, the shared secret)
//! ```
//!
//! The connection's keys come from T′, so reading or altering it takes breaking both exchanges.

use std::time::Duration;

use aws_lc_rs::{
    error::{KeyRejected, Unspecified},
    kem::{DecapsulationKey, EncapsulationKey, ML_KEM_768},
};
use commonware_codec::FixedSize;
use commonware_cryptography::{Signer, transcript::Transcript};
use commonware_runtime::{Clock, Sink, Stream};
use commonware_stream::{
    Handshake,
    sake::{self, Sake},
};
use rand_core::CryptoRng;
use subtle::ConstantTimeEq;

use super::keys::{NodeKey, PublicKey, Signature};

const PROTOCOL: &[u8] = b"pqtadl-node/1 ML-KEM-768";
const ENCAPSULATION_KEY_BYTES: usize = 1184;
const CIPHERTEXT_BYTES: usize = 1088;
const TAG_BYTES: usize = 32;

/// How far two nodes' clocks may differ.
const CLOCK_SKEW: Duration = Duration::from_secs(30);

#[derive(Debug, thiserror::Error)]
pub(crate) enum HandshakeError {
    #[error(transparent)]
    Sake(#[from] sake::Error),
    #[error(transparent)]
    Connection(#[from] commonware_runtime::Error),
    #[error("ML-KEM failed")]
    Kem(#[from] Unspecified),
    #[error("the peer's encapsulation key is malformed")]
    Key(#[from] KeyRejected),
    #[error("the peer did not sign its half of the exchange")]
    Unsigned,
    #[error("the peer holds another secret")]
    Unconfirmed,
}

/// Authenticates a peer and agrees on a connection's keys.
#[derive(Clone)]
pub(crate) struct HybridHandshake(Sake<NodeKey>);

impl HybridHandshake {
    pub(crate) fn new(key: NodeKey) -> Self {
        Self(Sake {
            signer: key,
            synchrony_bound: CLOCK_SKEW,
            max_handshake_age: CLOCK_SKEW,
            version: sake::Version::V1,
        })
    }
}

impl Handshake for HybridHandshake {
    type PublicKey = PublicKey;
    type Error = HandshakeError;

    fn public_key(&self) -> PublicKey {
        self.0.signer.public_key()
    }

    async fn dial<E: Clock + CryptoRng, I: Stream, O: Sink>(
        self,
        context: E,
        namespace: &[u8],
        peer: PublicKey,
        stream: &mut I,
        sink: &mut O,
    ) -> Result<Transcript, HandshakeError> {
        let key = self.0.signer.clone();
        let transcript = self.0.dial(context, namespace, peer.clone(), stream, sink).await?;
        let mut exchange = Exchange::after(transcript, stream, sink);

        let decapsulation_key = DecapsulationKey::generate(&ML_KEM_768)?;
        let offer = decapsulation_key.encapsulation_key()?.key_bytes()?.as_ref().to_vec();
        exchange.send_signed(offer, &key).await?;
        let ciphertext = exchange.receive_signed(CIPHERTEXT_BYTES, &peer).await?;
        exchange.transcript.commit(decapsulation_key.decapsulate(ciphertext[..].into())?.as_ref());
        exchange.receive_tag(b"listener").await?;
        exchange.send_tag(b"dialer").await?;
        Ok(exchange.transcript)
    }

    async fn listen<E: Clock + CryptoRng, I: Stream, O: Sink, B, F>(
        self,
        context: E,
        namespace: &[u8],
        bouncer: B,
        stream: &mut I,
        sink: &mut O,
    ) -> Result<(PublicKey, Transcript), HandshakeError>
    where
        B: FnOnce(PublicKey) -> F + Send,
        F: Future<Output = bool> + Send,
    {
        let key = self.0.signer.clone();
        let (peer, transcript) = self.0.listen(context, namespace, bouncer, stream, sink).await?;
        let mut exchange = Exchange::after(transcript, stream, sink);

        let offer = exchange.receive_signed(ENCAPSULATION_KEY_BYTES, &peer).await?;
        let (ciphertext, secret) = EncapsulationKey::new(&ML_KEM_768, &offer)?.encapsulate()?;
        exchange.send_signed(ciphertext.as_ref().to_vec(), &key).await?;
        exchange.transcript.commit(secret.as_ref());
        exchange.send_tag(b"listener").await?;
        exchange.receive_tag(b"dialer").await?;
        Ok((peer, exchange.transcript))
    }
}

/// One side of the ML-KEM exchange. Every message has a fixed length.
struct Exchange<'a, I, O> {
    transcript: Transcript,
    stream: &'a mut I,
    sink: &'a mut O,
}

impl<'a, I: Stream, O: Sink> Exchange<'a, I, O> {
    fn after(mut transcript: Transcript, stream: &'a mut I, sink: &'a mut O) -> Self {
        transcript.commit(PROTOCOL);
        Self { transcript, stream, sink }
    }

    async fn receive(&mut self, length: usize) -> Result<Vec<u8>, HandshakeError> {
        Ok(self.stream.recv(length).await?.coalesce().into())
    }

    async fn send_signed(
        &mut self,
        mut part: Vec<u8>,
        key: &NodeKey,
    ) -> Result<(), HandshakeError> {
        let signature = self.transcript.commit(&part[..]).fork(b"signature").sign(key);
        part.extend_from_slice(&signature);
        Ok(self.sink.send(part).await?)
    }

    async fn receive_signed(
        &mut self,
        length: usize,
        peer: &PublicKey,
    ) -> Result<Vec<u8>, HandshakeError> {
        let part = self.receive(length).await?;
        let signature = self.receive(Signature::SIZE).await?;
        let signed = <[u8; Signature::SIZE]>::try_from(signature).is_ok_and(|signature| {
            self.transcript.commit(&part[..]).fork(b"signature").verify(peer, &signature.into())
        });
        signed.then_some(part).ok_or(HandshakeError::Unsigned)
    }

    async fn send_tag(&mut self, role: &'static [u8]) -> Result<(), HandshakeError> {
        Ok(self.sink.send(self.transcript.fork(role).summarize().to_vec()).await?)
    }

    async fn receive_tag(&mut self, role: &'static [u8]) -> Result<(), HandshakeError> {
        let tag = self.receive(TAG_BYTES).await?;
        let confirmed = bool::from(tag.ct_eq(&self.transcript.fork(role).summarize()));
        confirmed.then_some(()).ok_or(HandshakeError::Unconfirmed)
    }
}

#[cfg(test)]
mod tests {
    use commonware_cryptography::transcript::Summary;
    use commonware_runtime::{Error, IoBufs, Runner, Supervisor, deterministic, mocks};

    use super::*;

    /// Flips a bit in the first write of a given length.
    struct Meddler(mocks::Sink, Option<usize>);

    impl Sink for Meddler {
        async fn send(&mut self, message: impl Into<IoBufs> + Send) -> Result<(), Error> {
            let mut bytes = Vec::from(message.into().coalesce());
            if self.1.take_if(|length| *length == bytes.len()).is_some() {
                bytes[0] ^= 1;
            }
            self.0.send(bytes).await
        }
    }

    type Outcome = Result<Summary, HandshakeError>;

    fn shake(from_dialer: Option<usize>, from_listener: Option<usize>) -> (Outcome, Outcome) {
        deterministic::Runner::default().start(|context| async move {
            let [dialer, listener] =
                [1, 2].map(|seed| HybridHandshake::new(NodeKey::from_seed(seed)));
            let (dialer_key, listener_key) = (dialer.public_key(), listener.public_key());
            let ((out, mut inbox), (back, mut replies)) =
                (mocks::Channel::init(), mocks::Channel::init());
            let dial = async {
                let (context, mut sink) = (context.child("dialer"), Meddler(out, from_dialer));
                let transcript = dialer.dial(context, b"n", listener_key, &mut replies, &mut sink);
                Ok(transcript.await?.summarize())
            };
            let listen = async {
                let (context, mut sink) = (context.child("listener"), Meddler(back, from_listener));
                let (peer, transcript) = listener
                    .listen(context, b"n", |_| async { true }, &mut inbox, &mut sink)
                    .await?;
                assert_eq!(peer, dialer_key);
                Ok(transcript.summarize())
            };
            futures::join!(dial, listen)
        })
    }

    #[test]
    fn both_sides_agree_on_a_secret_that_x25519_does_not_determine() {
        // The deterministic runtime repeats SAKE exactly, so only ML-KEM differs between the runs.
        let (dialer, listener) = shake(None, None);
        let secret = dialer.unwrap();
        assert_eq!(secret, listener.unwrap());
        assert_ne!(secret, shake(None, None).0.unwrap());
    }

    #[test]
    fn an_altered_message_fails_the_handshake() {
        let offer = Some(ENCAPSULATION_KEY_BYTES + Signature::SIZE);
        let answer = Some(CIPHERTEXT_BYTES + Signature::SIZE);
        assert!(matches!(shake(offer, None), (Err(_), Err(HandshakeError::Unsigned))));
        assert!(matches!(shake(None, answer), (Err(HandshakeError::Unsigned), Err(_))));
        assert!(matches!(shake(None, Some(TAG_BYTES)), (Err(HandshakeError::Unconfirmed), Err(_))));
        assert!(matches!(shake(Some(TAG_BYTES), None).1, Err(HandshakeError::Unconfirmed)));
    }
}
