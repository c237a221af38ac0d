//! Public matrices, each with a digest that a transcript can hold in its place.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use once_cell::race::OnceBox;
use pqtadl_ring::{DecodeError, Matrix, Ring, Slots, Vector};
use pqtadl_sampling::{Stream, uniform};

/// A matrix that everyone knows: uniform and expanded from a label, or given.
///
/// ```
/// use pqtadl_commit::PublicMatrix;
/// use pqtadl_ring::MlDsaRing;
///
/// let small = PublicMatrix::<MlDsaRing>::expand("example A", 2, 2);
/// let large = PublicMatrix::<MlDsaRing>::expand("example A", 8, 7);
/// assert_eq!(small.entry(1, 1), large.entry(1, 1));
/// ```
#[derive(Clone)]
pub struct PublicMatrix<R: Ring> {
    rows: usize,
    columns: usize,
    digest: [u8; 32],
    entries: Entries<R>,
}

#[derive(Clone)]
enum Entries<R: Ring> {
    Expanded(Box<[OnceBox<Slots<R>>]>),
    Given(Matrix<R>),
}

impl<R: Ring> PublicMatrix<R> {
    /// The uniform matrix of this label. Each entry is expanded when it is first used, in slot form,
    /// from the stream of its row and column under the digest. So it does not depend on the size.
    pub fn expand(label: &str, rows: usize, columns: usize) -> Self {
        let digest = blake3::derive_key("PQ-TaDL 1 public matrix", label.as_bytes());
        let len = rows.checked_mul(columns).expect("the matrix has too many entries");
        let entries = (0..len).map(|_| OnceBox::new()).collect();
        Self { rows, columns, digest, entries: Entries::Expanded(entries) }
    }

    /// The matrix whose entries these bytes encode, row by row.
    pub fn decode(rows: usize, columns: usize, bytes: &[u8]) -> Result<Self, DecodeError> {
        let entries = Vector::decode(rows.saturating_mul(columns), bytes)?;
        Ok(Self::given(Matrix::from_entries(rows, columns, entries), bytes))
    }

    fn given(matrix: Matrix<R>, encoding: &[u8]) -> Self {
        let (rows, columns, digest) = (matrix.rows(), matrix.columns(), blake3::hash(encoding));
        Self { rows, columns, digest: digest.into(), entries: Entries::Given(matrix) }
    }

    /// The entries' encodings, row by row.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.rows * self.columns * R::BYTES);
        let entries = (0..self.rows).flat_map(|row| self.row(row).entries());
        entries.for_each(|entry| entry.encode(&mut bytes));
        bytes
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// With the size, this fixes every entry. It is derived from the label, or is BLAKE3 of the bytes.
    pub fn digest(&self) -> &[u8; 32] {
        &self.digest
    }

    /// One entry.
    ///
    /// # Panics
    /// If it lies outside the matrix.
    pub fn entry(&self, row: usize, column: usize) -> &Slots<R> {
        assert!(row < self.rows && column < self.columns, "the entry lies outside the matrix");
        match &self.entries {
            Entries::Given(matrix) => &matrix.row(row)[column],
            Entries::Expanded(entries) => entries[row * self.columns + column].get_or_init(|| {
                let place = [(row as u64).to_le_bytes(), (column as u64).to_le_bytes()];
                Box::new(uniform(&mut Stream::new(&self.digest, place.as_flattened())))
            }),
        }
    }

    /// One row.
    pub fn row(&self, index: usize) -> Line<'_, R> {
        assert!(index < self.rows, "the row lies outside the matrix");
        Line { matrix: self, index, is_column: false, len: self.columns }
    }

    /// One column.
    pub fn column(&self, index: usize) -> Line<'_, R> {
        assert!(index < self.columns, "the column lies outside the matrix");
        Line { matrix: self, index, is_column: true, len: self.rows }
    }
}

impl<R: Ring> From<Matrix<R>> for PublicMatrix<R> {
    fn from(matrix: Matrix<R>) -> Self {
        let mut encoding = Vec::new();
        matrix.entries().encode(&mut encoding);
        Self::given(matrix, &encoding)
    }
}

impl<R: Ring> fmt::Debug for PublicMatrix<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digest = blake3::Hash::from(self.digest).to_hex();
        write!(f, "PublicMatrix({} × {}, {})", self.rows, self.columns, &digest[..12])
    }
}

/// A row or a column of a [`PublicMatrix`], or the start of one.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a, R: Ring> {
    matrix: &'a PublicMatrix<R>,
    index: usize,
    is_column: bool,
    len: usize,
}

impl<'a, R: Ring> Line<'a, R> {
    /// The first `len` entries.
    ///
    /// # Panics
    /// If the line is shorter.
    #[must_use]
    pub fn first(self, len: usize) -> Self {
        assert!(len <= self.len, "the line is shorter than that");
        Self { len, ..self }
    }

    /// The entries, in order.
    pub fn entries(self) -> impl ExactSizeIterator<Item = &'a Slots<R>> {
        (0..self.len).map(move |at| match self.is_column {
            true => self.matrix.entry(at, self.index),
            false => self.matrix.entry(self.index, at),
        })
    }

    /// The inner product with a vector.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn dot(self, vector: &[Slots<R>]) -> Slots<R> {
        assert_eq!(vector.len(), self.len, "the vector does not fit the line");
        Slots::dot(self.entries().zip(vector))
    }

    /// Appends bytes that fix every entry: the matrix's digest, then as 64-bit words its number of
    /// columns, 1 for a column or 0 for a row, the index and the length.
    pub fn describe(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.matrix.digest);
        for word in [self.matrix.columns, self.is_column.into(), self.index, self.len] {
            out.extend_from_slice(&(word as u64).to_le_bytes());
        }
    }
}
