//! Hides a secret vector behind a Gaussian mask, and rejects so that the response does not lean
//! towards it.

use pqtadl_ring::{MlDsaRing, Short, Vector};
use pqtadl_sampling::{Error, Masking, RejectionTest, Stream, chi};

const PARTS: usize = 4;
const RESPONSES: u32 = 20_000;

fn main() -> Result<(), Error> {
    // A fixed key makes the run repeatable. Real masks need a fresh, secret one.
    let mut rng = Stream::new(&[0; 32], b"the rejection example");
    let v: Vector<Short<MlDsaRing>> = chi(PARTS, &mut rng);
    // The bound must be public, so it is the worst case, and not the norm of this v.
    let masking = Masking::for_bound(PARTS as u128 * 256)?;

    let (mut tries, mut lean) = (0, 0);
    for _ in 0..RESPONSES {
        let z = loop {
            tries += 1;
            let z = masking.gaussian().sample(PARTS, &mut rng) + &v;
            if RejectionTest::new().with(masking, &z, &v).keep(&mut rng) {
                break z;
            }
        };
        lean += z.iter().zip(&v).map(|(z, v)| z.inner_product(v)).sum::<i128>();
    }

    // The mean of ⟨z, v⟩/‖v‖² is 0 with rejection, and would be 1 without.
    let lean = lean as f64 / v.norm_squared() as f64 / f64::from(RESPONSES);
    let (tries, m) = (f64::from(tries) / f64::from(RESPONSES), masking.repetitions());
    println!("{tries:.3} tries for a response, where M = {m:.3}; a lean of {lean:.2}");
    assert!((tries - m).abs() < 0.03 && lean.abs() < 0.5);
    Ok(())
}
