//! The BDLOP commitment to any ring elements, and ABDLOP, which holds a short vector besides.

use alloc::format;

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
#[derive(Debug)]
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
    pub fn new(
        label: &str,
        binding_rows: usize,
        hiding_rank: usize,
        max_short: usize,
        max_messages: usize,
    ) -> Self {
        let max_randomness = binding_rows + hiding_rank + max_messages;
        Self {
            ajtai: Ajtai::new(&format!("{label} A"), binding_rows, max_short + max_randomness),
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
        self.binding_matrix().rows() + self.hiding_rank + messages
    }

    /// The commitment. A longer r leaves room for messages that are committed later.
    pub fn commit<'a>(
        &'a self,
        short: impl IntoIterator<Item = &'a Slots<R>>,
        messages: impl IntoIterator<Item = &'a Slots<R>>,
        randomness: &'a [Slots<R>],
    ) -> Result<AbdlopCommitment<R>, Error> {
        let rows = messages.into_iter().enumerate();
        let messages = rows.map(|(index, message)| self.commit_message(index, message, randomness));
        Ok(AbdlopCommitment {
            messages: messages.collect::<Result<_, _>>()?,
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
        let (len, needed) = (randomness.len(), self.randomness_len(index + 1));
        Error::unless_within("the list of messages", self.message_keys.rows(), index + 1)?;
        Error::unless_equal("the randomness", needed, len.min(needed))?;
        Error::unless_within("the randomness", self.message_keys.columns(), len)?;
        Ok(self.message_keys.row(index).first(len).dot(randomness) + message)
    }
}

/// The key of the commitment (A·r, B·r + m): [`Abdlop`] with no short vector.
#[derive(Debug)]
pub struct Bdlop<R: Ring>(Abdlop<R>);

impl<R: Ring> Bdlop<R> {
    /// The key of this label, for up to `max_messages` messages.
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
