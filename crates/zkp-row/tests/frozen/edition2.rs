//! The hashes of seeded rows of edition 2.

use pqtadl_zkp_row::edition2::*;
use pqtadl_zkp_row::*;
use rand_core::SeedableRng;

type Columns = [(Head, Cell); 3];

fn view(columns: &Columns) -> [Column<'_>; 3] {
    columns.each_ref().map(|(head, cell)| Column { head, cell })
}

fn settle(columns: &mut Columns, ciphertext: &Ciphertext) {
    for ((head, cell), added) in columns.iter_mut().zip(&ciphertext.cells) {
        *head += &ciphertext.head;
        *cell += added;
    }
}

pub(crate) fn hashes() -> Result<String, Error> {
    let mut lines = String::new();
    let mut add = |name: &str, parts: &[(&str, &[u8])]| {
        for (part, bytes) in parts {
            lines += &format!("{}  {name}: {part}\n", blake3::hash(bytes));
        }
    };
    let rng = &mut rand_chacha::ChaCha20Rng::seed_from_u64(2);
    let keys = &[(); 4].map(|()| SecretKey::generate(rng));
    let (at, entropy) = (&Transcript::new("frozen"), &Entropy::new(rng));
    let accounts = &[0, 1, 2].map(|i| Account {
        number: 8 + i as u32,
        term: i as u64 / 2,
        key: keys[i].public(),
    });
    let auditors = &[Auditor { key: keys[3].public(), audits: &[0, 2] }];
    let listing = Listing { ledger: [7; 32], lane: 2, accounts, auditors };
    let cannot_pay = Bar { paying: Places::ALL, ..Bar::NONE };
    let (bars, key) = (&[Bar::NONE, cannot_pay, cannot_pay], &keys[0]);
    let mut columns = Columns::default();

    let mut leg =
        |payee, amount| Leg { payer: 8, payee, asset: 5, amount, key: LegKey::generate(rng) };
    let (issued, held) = (leg(8, 100), leg(9, 30));
    let issue = SingleKind::Pay(Some(Supply { issuer: 0, asset: 5, change: 100 }));
    for (name, leg, kind) in [("issuance", &issued, issue), ("hold", &held, SingleKind::Hold)] {
        let (row, view) =
            (&SingleRow { listing, bars, seal: &Seal::of(leg), kind }, &view(&columns));
        let (sent, nullifier, opening) = &row.encrypt(at, view[0], leg, key, entropy)?;
        let proof = SingleProof::prove(at, row, view, sent, nullifier, opening, key, entropy)?;
        proof.verify(at, row, view, sent, nullifier)?;
        add(
            name,
            &[
                ("ciphertext", &sent.to_wire()),
                ("nullifier", &nullifier.to_bytes()),
                ("proof", proof.as_bytes()),
            ],
        );
        settle(&mut columns, sent);
    }

    for (name, kind, key) in [
        ("accept", EndingKind::Accept(bars), &keys[1]),
        ("decline", EndingKind::Decline, &keys[1]),
        ("withdraw", EndingKind::Withdraw, key),
    ] {
        let row = &Ending { listing, seal: &Seal::of(&held), kind };
        let (sent, opening) = &row.encrypt(at, &held, key, entropy)?;
        let proof = EndingProof::prove(at, row, sent, opening, key, entropy)?;
        proof.verify(at, row, sent)?;
        add(name, &[("ciphertext", &sent.to_wire()), ("proof", proof.as_bytes())]);
    }

    let payout = Payout::new(&MasterKey::generate(rng), 3, 8, 5, &[(8, 0), (9, 25), (10, 0)])?;
    let (row, view) = (&BulkRow { listing, bars, seals: payout.seals() }, &view(&columns));
    let (sent, nullifier, opening) = &row.encrypt(at, view[0], &payout, key, entropy)?;
    let proof = BulkProof::prove(at, row, view, sent, nullifier, opening, key, entropy)?;
    proof.verify(at, row, view, sent, nullifier)?;
    let seals: Vec<_> = row.seals.iter().flat_map(Seal::to_bytes).collect();
    add("bulk", &[("seals", &seals), ("ciphertext", &sent.to_wire())]);
    add("bulk", &[("nullifier", &nullifier.to_bytes()), ("proof", proof.as_bytes())]);
    Ok(lines)
}
