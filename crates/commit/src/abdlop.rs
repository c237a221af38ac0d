//! The BDLOP commitment to any ring elements, and ABDLOP, which holds a short vector besides.

use alloc::format;
use alloc::vec::Vec;

use pqtadl_ring::{Ring, Slots, Vector};

use crate::{Ajtai, Error, PublicMatrix};

/// The key of the commitment (A·(w, r), B·r + m) to a short w and any messages m.
///
/// With r from χ and of [`randomness_len`](Self::randomness_len), it hides under Module-LWE of
/// the hiding rank. It binds under Module-SIS with A's rows.
///
/// ```
/// use pqtadl_commit::Abdlop;
/// use pqtadl_ring::LedgerRing;
/// use pqtadl_sampling::{Stream, chi, uniform};
///
/// let key = Abdlop::<LedgerRing>::new("example", 3, 16, 10, 2);
/// let mut rng = Stream::new(&[0; 32], b"");
/// let (w, m) = (chi(10, &mut rng).to_slots(), [uniform(&mut rng)]);
/// let r = chi(key.randomness_len(1), &mut rng).to_slots();
/// let commitment = key.commit(&w, &m, &r)?;
/// assert_eq!((commitment.binding.len(), commitment.messages.len()), (3, 1));
/// # Ok::<(), pqtadl_commit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Abdlop<R: Ring> {
    ajtai: Ajtai<R>,
    message_keys: PublicMatrix<R>,
    hiding_rank: usize,
}

/// A commitment under [`Abdlop`] or [`Bdlop`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AbdlopCommitment<R: Ring> {
    /// t_A = A·(w, r).
    pub binding: Vector<Slots<R>>,
    /// t_B = B·r + m.
    pub messages: Vector<Slots<R>>,
}

impl<R: Ring> Abdlop<R> {
    /// The key of this label, for up to `max_short` parts of w and `max_messages` messages.
    /// A is expanded from `"{label} A"`, and B from `"{label} B"`.
    ///
    /// # Panics
    /// If there are no binding rows, or the hiding rank is 0.
    pub fn new(
        label: &str,
        binding_rows: usize,
        hiding_rank: usize,
        max_short: usize,
        max_messages: usize,
    ) -> Self {
        assert!(hiding_rank > 0, "a commitment of hiding rank 0 hides nothing");
        let max_randomness = binding_rows.saturating_add(hiding_rank).saturating_add(max_messages);
        let columns = max_short.checked_add(max_randomness).expect("the key is too wide");
        Self {
            ajtai: Ajtai::new(&format!("{label} A"), binding_rows, columns),
            message_keys: PublicMatrix::expand(&format!("{label} B"), max_messages, max_randomness),
            hiding_rank,
        }
    }

    /// A. Its columns meet w and then r.
    pub fn binding_matrix(&self) -> &PublicMatrix<R> {
        self.ajtai.matrix()
    }

    /// B. Row i hides message i.
    pub fn message_matrix(&self) -> &PublicMatrix<R> {
        &self.message_keys
    }

    /// The parts that r needs to hide this many messages: one for each row, and the hiding rank.
    pub fn randomness_len(&self, messages: usize) -> usize {
        (self.binding_matrix().rows() + self.hiding_rank).saturating_add(messages)
    }

    /// The commitment. A longer r leaves room for messages that are committed later.
    pub fn commit<'a>(
        &'a self,
        short: impl IntoIterator<Item = &'a Slots<R>>,
        messages: impl IntoIterator<Item = &'a Slots<R>>,
        randomness: &'a [Slots<R>],
    ) -> Result<AbdlopCommitment<R>, Error> {
        let (short, messages) = (Vec::from_iter(short), Vec::from_iter(messages));
        let max_short = self.binding_matrix().columns() - self.message_keys.columns();
        Error::unless_within("the short vector", max_short, short.len())?;
        self.check_room(messages.len(), randomness)?;
        let rows = messages.into_iter().enumerate();
        Ok(AbdlopCommitment {
            messages: rows.map(|(index, message)| self.hide(index, message, randomness)).collect(),
            binding: self.ajtai.commit(short.into_iter().chain(randomness))?,
        })
    }

    /// Row `index` of t_B alone. Each row may be used once under one r.
    pub fn commit_message(
        &self,
        index: usize,
        message: &Slots<R>,
        randomness: &[Slots<R>],
    ) -> Result<Slots<R>, Error> {
        self.check_room(index.saturating_add(1), randomness)?;
        Ok(self.hide(index, message, randomness))
    }

    /// An error unless the key has rows for this many messages, and r is long enough to hide them.
    fn check_room(&self, messages: usize, randomness: &[Slots<R>]) -> Result<(), Error> {
        Error::unless_within("the list of messages", self.message_keys.rows(), messages)?;
        Error::unless_at_least("the randomness", self.randomness_len(messages), randomness.len())?;
        Error::unless_within("the randomness", self.message_keys.columns(), randomness.len())
    }

    fn hide(&self, index: usize, message: &Slots<R>, randomness: &[Slots<R>]) -> Slots<R> {
        self.message_keys.row(index).first(randomness.len()).dot(randomness) + message
    }
}

/// The key of the commitment (A·r, B·r + m): [`Abdlop`] with no short vector.
///
/// ```
/// use pqtadl_commit::Bdlop;
/// use pqtadl_ring::MlDsaRing;
/// use pqtadl_sampling::{Stream, chi, uniform};
///
/// let key = Bdlop::<MlDsaRing>::new("example", 4, 4, 1);
/// let mut rng = Stream::new(&[0; 32], b"");
/// let (m, r) = ([uniform(&mut rng)], chi(key.randomness_len(1), &mut rng));
/// let commitment = key.commit(&m, &r.to_slots())?;
///
/// // To check an opening, bound r and commit again.
/// assert!(r.norm_squared() <= 9 * 256 && key.commit(&m, &r.to_slots())? == commitment);
/// # Ok::<(), pqtadl_commit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bdlop<R: Ring>(Abdlop<R>);

impl<R: Ring> Bdlop<R> {
    /// The key of this label, for up to `max_messages` messages.
    ///
    /// # Panics
    /// If there are no binding rows, or the hiding rank is 0.
    pub fn new(label: &str, binding_rows: usize, hiding_rank: usize, max_messages: usize) -> Self {
        Self(Abdlop::new(label, binding_rows, hiding_rank, 0, max_messages))
    }

    /// The parts that r needs to hide this many messages.
    pub fn randomness_len(&self, messages: usize) -> usize {
        self.0.randomness_len(messages)
    }

    /// The commitment. Whoever checks an opening must bound the norm of r.
    pub fn commit(
        &self,
        messages: &[Slots<R>],
        randomness: &[Slots<R>],
    ) -> Result<AbdlopCommitment<R>, Error> {
        self.0.commit([], messages, randomness)
    }
}
