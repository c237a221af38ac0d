//! Proves knowledge of the secret key of a real ML-KEM-1024 public key.

mod relation;

use pqtadl_zkp_core::{Entropy, Error};
use rand_core::{Rng, UnwrapErr};

fn main() -> Result<(), Error> {
    let (mut rng, mut seed) = (UnwrapErr(getrandom::SysRng), [0; 64]);
    rng.fill_bytes(&mut seed);
    let (public, secret) = relation::key_pair(seed);

    let proof = relation::prove(&public, &secret, &Entropy::new(&mut rng))?;
    relation::verify(&public, &proof)?;
    println!("The proof has {} bytes, and verifies.", proof.as_bytes().len());

    let (other_public, other_secret) = relation::key_pair([7; 64]);
    println!("For another public key: {}.", relation::verify(&other_public, &proof).unwrap_err());
    let refusal = relation::prove(&public, &other_secret, &Entropy::new(&mut rng)).unwrap_err();
    println!("With another secret key: {refusal}.");
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
