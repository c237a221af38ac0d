//! Public matrices: how they are expanded, and what tells them apart.

use std::collections::BTreeSet;

use pqtadl_commit::{Abdlop, Line, Parameters, PublicMatrix};
use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Ring, Slots};
use pqtadl_sampling::{Stream, uniform};

use crate::corner;

#[test]
fn an_entry_is_expanded_from_its_label_and_place_alone() {
    let digest = blake3::derive_key("PQ-TaDL 1 public matrix", b"label");
    let place = [[1, 0, 0, 0, 0, 0, 0, 0], [2, 1, 0, 0, 0, 0, 0, 0]];
    let expected: Slots<LedgerRing> = uniform(&mut Stream::new(&digest, place.as_flattened()));
    for (rows, columns) in [(2, 259), (40, 300)] {
        let matrix = PublicMatrix::expand("label", rows, columns);
        assert_eq!((matrix.digest(), matrix.entry(1, 258)), (&digest, &expected));
    }
}

#[test]
fn no_two_labels_or_places_share_an_entry() {
    let labelled =
        ["", "a", "A", "a ", "a\0", "a A A"].map(|label| PublicMatrix::expand(label, 12, 12));
    let (parameters, key) = (Parameters::<MlDsaRing>::new("a", 3, 9), Abdlop::new("b", 2, 2, 2, 2));
    let derived = [parameters.a(), parameters.b(), key.binding_matrix(), key.message_matrix()];
    let (mut digests, mut entries) = (BTreeSet::new(), BTreeSet::new());
    for matrix in labelled.iter().chain(derived) {
        assert!(digests.insert(matrix.digest()));
        for entry in matrix.to_bytes().chunks(MlDsaRing::BYTES) {
            assert!(entries.insert(entry.to_vec()), "{matrix:?} repeats an entry");
        }
    }
    assert_eq!(entries.len(), 6 * 144 + (27 + 9) + (16 + 12));
}

#[test]
fn a_given_matrix_has_the_digest_of_its_bytes() {
    let expanded = PublicMatrix::<MlKemRing>::expand("given", 2, 3);
    let mut bytes = expanded.to_bytes();
    let decoded = PublicMatrix::decode(2, 3, &bytes).unwrap();
    for given in [&decoded, &PublicMatrix::from(corner(&expanded, 2, 3))] {
        assert_eq!(corner(given, 2, 3), corner(&expanded, 2, 3));
        assert_eq!(given.digest(), blake3::hash(&bytes).as_bytes());
    }
    for (rows, columns) in [(2, 2), (3, 3), (usize::MAX, 2), (usize::MAX, usize::MAX)] {
        assert!(PublicMatrix::<MlKemRing>::decode(rows, columns, &bytes).is_err());
    }
    bytes.rotate_left(MlKemRing::BYTES);
    assert_ne!(PublicMatrix::<MlKemRing>::decode(2, 3, &bytes).unwrap().digest(), decoded.digest());
}

/// A transcript holds the description in place of the entries, so no two lines may share one.
#[test]
fn lines_have_their_entries_and_distinct_descriptions() {
    let square = PublicMatrix::<MlKemRing>::expand("lines", 4, 4);
    let (bytes, plain) = (square.to_bytes(), corner(&square, 4, 4));
    assert!(square.row(1).entries().eq(plain.row(1)));
    assert!(square.column(2).first(3).entries().eq(plain.column(2).take(3)));

    // The same bytes in two shapes have one digest.
    let [wide, tall] = [(2, 8), (8, 2)].map(|(r, c)| PublicMatrix::decode(r, c, &bytes).unwrap());
    let (other, mut seen) = (PublicMatrix::expand("other", 4, 4), BTreeSet::new());
    for matrix in [&square, &other, &wide, &tall] {
        let lines: [Line<_>; 4] =
            [matrix.row(0), matrix.row(1), matrix.column(0), matrix.column(1)];
        for line in lines.into_iter().flat_map(|line| [line.first(1), line.first(2)]) {
            let mut description = vec![];
            line.describe(&mut description);
            assert!(seen.insert(description), "{line:?}");
        }
    }
}

/// Without the check, this would be entry (1, 0).
#[test]
#[should_panic(expected = "outside the matrix")]
fn a_column_past_the_last_does_not_wrap() {
    PublicMatrix::<MlKemRing>::expand("edge", 2, 2).entry(0, 2);
}
