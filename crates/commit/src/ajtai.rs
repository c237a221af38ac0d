//! Ajtai's commitment to a short vector.

use pqtadl_ring::{Ring, Slots, Vector};

use crate::{Error, PublicMatrix};

/// The key of the commitment t = A·w.
///
/// Under Module-SIS it binds among short w. It hides only if part of w is fresh randomness, as
/// in [`Abdlop`](crate::Abdlop).
///
/// ```
/// use pqtadl_commit::Ajtai;
/// use pqtadl_ring::MlDsaRing;
/// use pqtadl_sampling::{Stream, chi};
///
/// let key = Ajtai::<MlDsaRing>::new("example", 4, 20);
/// let mut rng = Stream::new(&[0; 32], b"");
/// let (a, b) = (chi(20, &mut rng), chi(20, &mut rng));
/// let sum = key.commit(&a.to_slots())? + &key.commit(&b.to_slots())?;
/// assert_eq!(sum, key.commit(&(a + &b).to_slots())?);
/// # Ok::<(), pqtadl_commit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ajtai<R: Ring>(PublicMatrix<R>);

impl<R: Ring> Ajtai<R> {
    /// The key of this label and height, for vectors of up to `max_len` parts.
    ///
    /// # Panics
    /// If there are no rows.
    pub fn new(label: &str, rows: usize, max_len: usize) -> Self {
        assert!(rows > 0, "a commitment with no rows binds nothing");
        Self(PublicMatrix::expand(label, rows, max_len))
    }

    /// A.
    pub fn matrix(&self) -> &PublicMatrix<R> {
        &self.0
    }

    /// A·w, over as many columns as w has parts. Whoever checks an opening must bound its norm.
    pub fn commit<'a>(
        &'a self,
        w: impl IntoIterator<Item = &'a Slots<R>>,
    ) -> Result<Vector<Slots<R>>, Error> {
        let w: alloc::vec::Vec<_> = w.into_iter().collect();
        Error::unless_within("the short vector", self.0.columns(), w.len())?;
        let row = |row| Slots::dot(self.0.row(row).first(w.len()).entries().zip(w.iter().copied()));
        Ok((0..self.0.rows()).map(row).collect())
    }
}
