//! Matrices of ring elements, in slot form.

use crate::{Ring, Slots, Vector};

/// A matrix over the ring. An index or a vector of the wrong size panics, as for a slice.
///
/// ```
/// use pqtadl_ring::{Matrix, MlKemRing, Scalar, Slots};
///
/// let k = |k: usize| Slots::<MlKemRing>::constant(Scalar::from(k as i64));
/// let a = Matrix::from_fn(2, 3, |row, column| k(row + column));
/// assert_eq!(*a.mul_vector(&[k(1), k(1), k(1)]), [k(3), k(6)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix<R: Ring> {
    rows: usize,
    columns: usize,
    entries: Vector<Slots<R>>,
}

impl<R: Ring> Matrix<R> {
    /// The matrix of `entry(row, column)`, asked for row by row.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> Slots<R>,
    ) -> Self {
        let places = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
        Self::from_entries(rows, columns, places.map(|(row, column)| entry(row, column)).collect())
    }

    /// The matrix with these entries, row by row.
    pub fn from_entries(rows: usize, columns: usize, entries: Vector<Slots<R>>) -> Self {
        assert_eq!(Some(entries.len()), rows.checked_mul(columns), "the entries do not fit");
        Self { rows, columns, entries }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All entries, row by row.
    pub fn entries(&self) -> &Vector<Slots<R>> {
        &self.entries
    }

    /// One row.
    pub fn row(&self, row: usize) -> &[Slots<R>] {
        &self.entries[row * self.columns..][..self.columns]
    }

    /// One column.
    pub fn column(&self, column: usize) -> impl ExactSizeIterator<Item = &Slots<R>> {
        (0..self.rows).map(move |row| &self.row(row)[column])
    }

    /// `self·vector`.
    pub fn mul_vector(&self, vector: &[Slots<R>]) -> Vector<Slots<R>> {
        assert_eq!(vector.len(), self.columns, "the vector does not fit the matrix");
        (0..self.rows).map(|row| Slots::dot(self.row(row).iter().zip(vector))).collect()
    }

    /// `selfᵀ·vector`.
    pub fn transpose_mul_vector(&self, vector: &[Slots<R>]) -> Vector<Slots<R>> {
        assert_eq!(vector.len(), self.rows, "the vector does not fit the matrix");
        (0..self.columns).map(|column| Slots::dot(self.column(column).zip(vector))).collect()
    }
}
