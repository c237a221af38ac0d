//! Commits to an amount and proves that it lies in [0, 2^64), with no ledger.

use pqtadl_zkp_etl::*;

fn main() -> Result<(), Error> {
    let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
    let key = SecretKey::generate(rng);
    let keys = &AccountKeys::new(key.public().clone(), vec![])?;
    let (context, entropy) = (&Transcript::new("range proof example"), &key.entropy(rng));

    let (commitment, opening) = Commitment::new(context, keys, &Value::single(1_250), entropy);
    let proof = AssetProof::prove(context, keys, Packing::Single, &commitment, &opening, entropy)?;
    let sent = (commitment.to_bytes(), proof.as_bytes().to_vec());
    println!("The commitment has {} bytes, and the proof {}.", sent.0.len(), sent.1.len());

    // The verifier has those bytes and the public key. Only then does the owner decrypt.
    let commitment = Commitment::from_bytes(&sent.0)?;
    AssetProof::from_bytes(sent.1).verify(context, keys, Packing::Single, &commitment)?;
    println!(
        "It verifies. The owner reads {}.",
        key.extract(&commitment, Reader::Owner)?.amounts()[0]
    );

    let (debt, opening) = Commitment::new(context, keys, &Value::single(-1), entropy);
    let refusal = AssetProof::prove(context, keys, Packing::Single, &debt, &opening, entropy);
    println!("For −1 there is no proof: {}.", refusal.unwrap_err());
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
