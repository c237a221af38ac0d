//! Commits to two amounts, adds the commitments, and has an owner and an auditor read the sum.

use pqtadl_commit::{Error, Parameters, Reader};
use pqtadl_ring::{LedgerRing, Poly, Scalar};
use pqtadl_sampling::Stream;

fn main() -> Result<(), Error> {
    // A fixed key makes the run repeatable. Real keys and commitments need a fresh, secret one.
    let mut rng = Stream::new(&[0; 32], b"the commitment example");
    let parameters = Parameters::<LedgerRing>::new("the commitment example", 16, 35);
    let (owner, owner_key) = parameters.keygen(&mut rng);
    let (auditor, auditor_key) = parameters.keygen(&mut rng);

    // Anyone can commit to the two public keys, and anyone can add.
    let amount = |amount: i64| Poly::constant(Scalar::from(amount));
    let (credit, _) = parameters.commit(&owner_key, &[&auditor_key], &amount(1000), &mut rng)?;
    let (debit, _) = parameters.commit(&owner_key, &[&auditor_key], &amount(-250), &mut rng)?;
    let balance = credit.checked_add(&debit)?;

    // Reading takes a secret key, and no opening.
    for (key, reader) in [(&owner, Reader::Owner), (&auditor, Reader::Auditor(0))] {
        let value = parameters.extract(key, &balance, reader)?;
        assert_eq!(value, amount(750));
        println!("{reader:?} reads {}", value.get(0).centred());
    }
    Ok(())
}
