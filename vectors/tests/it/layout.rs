//! A second reader of the frozen entries and claim, which follows `docs/formats.md` and shares no
//! code with `pqtadl-ledger`. It verifies every proof and reaches the frozen state hash, so that
//! page leaves out no byte and no label. It applies none of the ledger's other rules.

use std::collections::{BTreeMap, BTreeSet};

use blake3::{Hash, derive_key};
use pqtadl_zkp_etl::*;

use crate::{assert_frozen, ledger, read};

/// The rest of a file.
struct Fields<'a> {
    file: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    fn open(file: &'a [u8], magic: &[u8]) -> Self {
        Self { file, rest: file.strip_prefix(&[magic, &[1, 0, 1, 0]].concat()[..]).unwrap() }
    }

    fn array<const N: usize>(&mut self) -> [u8; N] {
        self.rest.split_off(..N).unwrap().try_into().unwrap()
    }

    fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.array())
    }

    fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.array())
    }

    fn bytes(&mut self) -> Vec<u8> {
        let length = self.u64() as usize;
        self.rest.split_off(..length).unwrap().into()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.u64()).map(|_| item(self)).collect()
    }

    fn option<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Option<T> {
        (self.array() == [1]).then(|| item(self))
    }

    fn commitment(&mut self) -> Commitment {
        Commitment::from_bytes(&self.bytes()).unwrap()
    }

    fn key(&mut self) -> PublicKey {
        let key = PublicKey::from_bytes(&self.bytes()).unwrap();
        KeyProof::from_bytes(self.bytes()).verify(&key).unwrap();
        key
    }

    /// The id, once the whole body has been read.
    fn id(&self) -> Id {
        Id(derive_key("pqtadl ledger 1 id", &self.file[..self.file.len() - self.rest.len()]))
    }
}

#[derive(Clone, Copy)]
struct Id([u8; 32]);

impl Id {
    fn at(self, label: &str, position: &[u32]) -> Transcript {
        let mut transcript = Transcript::new("pqtadl ledger 1");
        transcript.absorb("suite", &[1, 0]);
        transcript.absorb("id", &self.0);
        transcript.absorb(label, &Vec::from_iter(position.iter().flat_map(|it| it.to_le_bytes())));
        transcript
    }
}

/// An account and a lane.
type Place = [u32; 2];

#[derive(Default)]
struct Replay {
    ledger: [u8; 32],
    state: [u8; 32],
    compact: bool,
    operator: Option<PublicKey>,
    accounts: Vec<AccountKeys>,
    issuers: Vec<u32>,
    /// Each column's version, count and sum.
    columns: BTreeMap<Place, (u64, u32, Commitment)>,
}

impl Replay {
    /// The first `height` entries of a frozen ledger.
    fn of(scheme: &str, height: u64) -> Result<Self, Error> {
        let ((_folder, store), mut replay) = (ledger(scheme), Self::default());
        for height in 1..=height {
            replay.entry(store.snapshot().unwrap().entry(height).unwrap().as_bytes())?;
        }
        Ok(replay)
    }

    fn packing(&self) -> Packing {
        if self.compact { Packing::Full } else { Packing::Single }
    }

    fn column(&self, place: Place) -> (u64, u32, Commitment) {
        let zero = Commitment::zero(self.accounts[place[0] as usize].auditors().len()).unwrap();
        self.columns.get(&place).cloned().unwrap_or((0, 0, zero))
    }

    fn entry(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let fields = &mut Fields::open(bytes, b"PQTADLen");
        let (kind, ledger_or_nonce) = (fields.u32(), fields.array());
        let (id, written) = match kind {
            0 => {
                (self.compact, self.operator) = (fields.bytes() == b"compact", Some(fields.key()));
                self.ledger = fields.id().0;
                (fields.id(), Vec::new())
            }
            1 | 2 => (self.member(kind, fields)?, Vec::new()),
            3 => self.transaction(fields)?,
            _ => self.checkpoint(fields)?,
        };
        assert!(fields.rest.is_empty() && (kind == 0 || ledger_or_nonce == self.ledger));

        let mut step = [&self.state[..], &id.0, &(written.len() as u64).to_le_bytes()].concat();
        for place in written {
            let ((version, count, sum), place) = (self.column(place), place.map(u32::to_le_bytes));
            let head =
                [place.as_flattened(), &version.to_le_bytes(), &count.to_le_bytes()].concat();
            step.extend(derive_key("pqtadl ledger 1 column", &[head, sum.to_bytes()].concat()));
        }
        self.state = derive_key("pqtadl ledger 1 state", &step);
        Ok(())
    }

    fn operator_signed(&self, id: Id, signature: Vec<u8>) -> Result<(), Error> {
        let operator = self.operator.as_ref().unwrap();
        Signature::from_bytes(signature).verify(&id.at("operator", &[]), operator)
    }

    fn member(&mut self, kind: u32, fields: &mut Fields<'_>) -> Result<Id, Error> {
        let (counter, _name) = (fields.u64(), fields.bytes());
        assert_eq!(counter as usize, self.accounts.len() + self.issuers.len());
        if kind == 1 {
            self.accounts.push(AccountKeys::new(fields.key(), fields.list(Fields::key))?);
        } else {
            let [_decimals] = fields.array();
            self.issuers.push(fields.u32());
        }
        let id = fields.id();
        self.operator_signed(id, fields.bytes()).map(|()| id)
    }

    fn transaction(&mut self, fields: &mut Fields<'_>) -> Result<(Id, Vec<Place>), Error> {
        let _expiry = fields.u64();
        let (accounts, lanes) = (fields.list(Fields::u32), fields.list(Fields::u32));
        let versions = fields.list(Fields::u64);
        let supply = fields.list(|it| (it.u32(), i128::from_le_bytes(it.array())));
        let (coms, id, packing) = (fields.list(Fields::commitment), fields.id(), self.packing());

        let width = if self.compact { 256 } else { 1 };
        for (i, proof) in fields.list(Fields::bytes).into_iter().enumerate() {
            let mut change = [0; AMOUNTS];
            for (asset, by) in supply.iter().filter(|(asset, _)| asset / width == lanes[i]) {
                change[(asset % width) as usize] = *by;
            }
            let summands = Vec::from_iter(coms.iter().skip(i).step_by(lanes.len()));
            let (transcript, change) = (id.at("lane", &[lanes[i]]), Value::from_amounts(&change));
            BalanceProof::from_bytes(proof).verify(&transcript, &summands, &change)?;
        }
        let issuers = BTreeSet::from_iter(supply.iter().map(|it| self.issuers[it.0 as usize]));
        for (signature, issuer) in fields.list(Fields::bytes).into_iter().zip(issuers) {
            let key = self.accounts[issuer as usize].owner();
            Signature::from_bytes(signature).verify(&id.at("issuer", &[issuer]), key)?;
        }

        let places = Vec::from_iter(accounts.iter().flat_map(|a| lanes.iter().map(|l| [*a, *l])));
        assert_eq!(fields.u64() as usize, places.len());
        for (i, &place) in places.iter().enumerate() {
            let (keys, transcript) = (&self.accounts[place[0] as usize], &id.at("cell", &place));
            let ((version, count, column), commitment) = (&self.column(place), &coms[i]);
            assert_eq!(*version, versions[i]);
            ConsistencyProof::from_bytes(fields.bytes())
                .verify(transcript, keys, packing, commitment)?;
            let authority = fields.option(|it| (it.commitment(), it.bytes(), it.bytes()));
            if let Some((ref recommitment, asset, authority)) = authority {
                AssetProof::from_bytes(asset).verify(transcript, keys, packing, recommitment)?;
                let cell = Cell { owner: keys.owner(), column, commitment, recommitment };
                AuthorityProof::from_bytes(authority).verify(transcript, cell)?;
            }
            self.columns.insert(place, (version + 1, count + 1, column.checked_add(commitment)?));
        }
        Ok((id, places))
    }

    fn checkpoint(&mut self, fields: &mut Fields<'_>) -> Result<(Id, Vec<Place>), Error> {
        let (account, packing) = (fields.u32(), self.packing());
        let (places, versions) = (fields.list(|it| [account, it.u32()]), fields.list(Fields::u64));
        let mut keys = self.accounts[account as usize].clone();
        if let Some(auditors) = fields.option(|it| it.list(Fields::key)) {
            keys = AccountKeys::new(keys.owner().clone(), auditors)?;
        }
        let (coms, id) = (fields.list(Fields::commitment), fields.id());

        assert_eq!(fields.u64() as usize, places.len());
        for ((&place, version), com) in places.iter().zip(versions).zip(coms) {
            let (transcript, column) = (&id.at("cell", &place), self.column(place).2);
            ConsistencyProof::from_bytes(fields.bytes())
                .verify(transcript, &keys, packing, &com)?;
            EquivalenceProof::from_bytes(fields.bytes()).verify(
                transcript,
                keys.owner(),
                &column,
                &com,
            )?;
            self.columns.insert(place, (version + 1, 1, com));
        }
        if let Some(signature) = fields.option(Fields::bytes) {
            self.operator_signed(id, signature)?;
        }
        self.accounts[account as usize] = keys;
        Ok((id, places))
    }
}

#[test]
fn the_documented_layout_verifies_each_ledger_and_the_proposal() -> Result<(), Error> {
    for scheme in ["per-asset", "compact"] {
        let mut replay = Replay::of(scheme, 11)?;
        assert_frozen(scheme, "ledger", Hash::from(replay.ledger));
        assert_frozen(scheme, "state", Hash::from(replay.state));
        if replay.compact {
            replay.entry(&read("swap.tx"))?;
        }
    }
    Ok(())
}

#[test]
fn the_documented_layout_verifies_the_key_file_and_the_claim() -> Result<(), Error> {
    let replay = Replay::of("per-asset", 10)?;
    assert_eq!(&Fields::open(&read("alder.pub"), b"PQTADLpk").key(), replay.accounts[0].owner());

    let file = read("birch.claim");
    let fields = &mut Fields::open(&file, b"PQTADLcl");
    assert_eq!((fields.array(), fields.u32(), fields.u64()), (replay.ledger, 1, 10));
    assert_eq!(fields.array(), derive_key("pqtadl ledger 1 nonce", b"audit 7"));
    assert_eq!(fields.bytes(), br#"100 <= USD - 0.3 * "Bond 2030" < 200"#);
    let (coms, id) = (fields.list(Fields::commitment), fields.id());

    let owner = replay.accounts[1].owner();
    for ((proof, com), lane) in fields.list(Fields::bytes).into_iter().zip(&coms).zip(0..) {
        let (transcript, column) = (id.at("cell", &[1, lane]), replay.column([1, lane]).2);
        EquivalenceProof::from_bytes(proof).verify(&transcript, owner, &column, com)?;
    }
    // The coefficients are 1/100 and −3/10, so g is 1/100.
    let weights = [1, -30].map(|weight| std::array::from_fn(|i| if i == 0 { weight } else { 0 }));
    let lanes = &[0, 1].map(|i| WeightedLane { commitment: &coms[i], weights: &weights[i] });
    let keys = &AccountKeys::new(owner.clone(), Vec::new())?;
    let band = Band { keys, packing: Packing::Single, lanes, low: 10_000, high: 19_999 };
    ClaimProof::from_bytes(fields.bytes()).verify(&id.at("claim", &[]), band)?;
    assert!(fields.rest.is_empty());
    Ok(())
}
