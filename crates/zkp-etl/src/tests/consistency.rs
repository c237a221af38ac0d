//! PoC, alone and within the asset proof.

use super::*;

/// The verdicts on PoC and on the asset proof, which must agree where the value is in range.
fn verdict(
    keys: &AccountKeys,
    packing: Packing,
    com: &Commitment,
    opening: &Opening,
) -> Result<(), Error> {
    let (at, entropy) = (&context(), &dishonest());
    let alone = ConsistencyProof::prove(at, keys, packing, com, opening, entropy)?;
    let within = AssetProof::prove(at, keys, packing, com, opening, entropy)?;
    let verdict = alone.verify(at, keys, packing, com);
    assert_eq!(within.verify(at, keys, packing, com).is_ok(), verdict.is_ok());
    verdict
}

#[test]
fn any_value_is_consistent_with_any_number_of_auditors() {
    let values =
        [(Packing::Single, Value::single(-(1 << 90))), (Packing::Full, amount_at(255, -1))];
    for (auditors, (packing, value)) in (0..=MAX_AUDITORS).zip(values.iter().cycle()) {
        let keys = &account(auditors);
        let (com, opening) = commit("com", keys, value);
        let proof = ConsistencyProof::prove(&context(), keys, *packing, &com, &opening, &honest());
        assert_eq!(proof.unwrap().verify(&context(), keys, *packing, &com), Ok(()));
    }
}

#[test]
fn any_one_row_that_disagrees_fails() {
    let keys = &account(MAX_AUDITORS);
    let (com, opening) = commit("com", keys, &Value::single(7));
    for row in 0..RANK + 3 + 2 * MAX_AUDITORS {
        assert_eq!(
            verdict(keys, Packing::Single, &nudged(&com, row), &opening),
            FALSE,
            "row {row}"
        );
    }
}

#[test]
fn a_value_that_only_the_auditors_rows_get_wrong_fails() {
    let keys = &account(1);
    let (com, mut opening) = commit("com", keys, &Value::single(7));
    let (other, _) =
        Commitment::with_randomness(keys, &Value::single(8), opening.randomness.clone());
    let own = Commitment::size(0);
    let spliced = [&com.to_bytes()[..own], &other.to_bytes()[own..]].concat();
    let spliced = Commitment::from_bytes(&spliced).unwrap();
    assert_eq!(key(0).extract(&spliced, Reader::Owner).unwrap(), Value::single(7));
    assert_eq!(key(1).extract(&spliced, Reader::Auditor(0)).unwrap(), Value::single(8));
    assert_eq!(verdict(keys, Packing::Single, &spliced, &opening), FALSE);

    // Passing the difference off as the auditor's f makes every row hold, but f is then long.
    opening.randomness[WIDTH].coefficients_mut()[0] += 1;
    opening.randomness[WIDTH + 1].coefficients_mut()[0] += 1 << 50;
    assert_eq!(
        Commitment::with_randomness(keys, &opening.value, opening.randomness.clone()).0,
        spliced
    );
    assert!(verdict(keys, Packing::Single, &spliced, &opening).is_err());
}

#[test]
fn randomness_one_past_its_norm_fails() {
    let (keys, parts) = (&account(1), WIDTH + 2);
    let with = |randomness| {
        let (com, opening) = Commitment::with_randomness(keys, &Value::single(7), randomness);
        let proof =
            ConsistencyProof::prove(&context(), keys, Packing::Single, &com, &opening, &honest());
        (is_refusal(proof), verdict(keys, Packing::Single, &com, &opening))
    };
    assert_eq!(with(ones(parts)), (false, Ok(())));
    for part in [0, parts - 1] {
        let mut oversized = ones(parts);
        oversized[part].coefficients_mut()[..3].copy_from_slice(&[2, 0, 0]);
        assert_eq!(with(oversized), (true, FALSE_MOD_Q));
    }
}

#[test]
fn a_value_that_is_no_integer_fails_in_the_per_asset_scheme() {
    let keys = &account(0);
    for place in [1, 2, 127, 128, 255] {
        let (com, opening) = commit("com", keys, &amount_at(place, 1));
        assert_eq!(verdict(keys, Packing::Single, &com, &opening), FALSE_MOD_Q, "{place}");
        assert_eq!(verdict(keys, Packing::Full, &com, &opening), Ok(()));
    }
}

#[test]
fn rows_that_no_auditor_matches_are_refused() {
    for (rows, auditors) in [(2, 1), (1, 2)] {
        let (com, opening) = commit("com", &account(rows), &Value::zero());
        assert!(is_miscount(verdict(&account(auditors), Packing::Single, &com, &opening)));
    }
}

#[test]
fn changing_any_one_public_input_fails() {
    let (keys, packing) = (&account(1), Packing::Single);
    let (com, opening) = commit("com", keys, &Value::single(7));
    let alone =
        ConsistencyProof::prove(&context(), keys, packing, &com, &opening, &honest()).unwrap();
    let within = AssetProof::prove(&context(), keys, packing, &com, &opening, &honest()).unwrap();
    let passes = |at: &Transcript, keys: &AccountKeys, packing, com: &Commitment| {
        [
            alone.verify(at, keys, packing, com).is_ok(),
            within.verify(at, keys, packing, com).is_ok(),
        ]
    };
    assert_eq!(passes(&context(), keys, packing, &com), [true; 2]);
    assert_eq!(passes(&elsewhere(), keys, packing, &com), [false; 2]);
    assert_eq!(passes(&context(), keys, Packing::Full, &com), [false; 2]);
    for (owner, auditor) in [(5, 1), (0, 5), (1, 0)] {
        let others =
            AccountKeys::new(key(owner).public().clone(), [key(auditor).public().clone()].into());
        assert_eq!(passes(&context(), &others.unwrap(), packing, &com), [false; 2]);
    }
    for row in [0, RANK, RANK + 2, RANK + 4] {
        assert_eq!(passes(&context(), keys, packing, &nudged(&com, row)), [false; 2]);
    }
}
