//! What an id stands for: only an exact repeat is skipped, a UETR comes first, and no new payment is
//! taken for a paid one by chance.

use pqtadl_client::payment_file::{Options, PaymentFile};
use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Details, Error, ErrorKind, Payer};

use crate::banks::*;
use crate::unreliable::{Fault, Sent};

/// How many lines a run paid and skipped, or why it was refused.
pub(crate) fn run(payer: Payer<'_>, file: &PaymentFile) -> Result<(u64, u64), ErrorKind> {
    payer.pay_batch(file, "").map(|it| (it.paid, it.skipped)).map_err(|error| error.kind())
}

/// A payment to Birch in a message.
#[derive(Clone, Copy)]
pub(crate) struct Transfer {
    pub(crate) id: &'static str,
    /// The last twelve digits of its UETR.
    pub(crate) uetr: Option<&'static str>,
    pub(crate) amount: &'static str,
    pub(crate) date: &'static str,
    pub(crate) reference: &'static str,
    pub(crate) debtor: &'static str,
}

const FIRST: Transfer = Transfer {
    id: "BILL-9",
    uetr: Some("00000000000a"),
    amount: "2.00",
    date: "2024-05-02",
    reference: "Timber",
    debtor: "Ash Joinery",
};
const SECOND: Transfer = Transfer { uetr: Some("00000000000b"), ..FIRST };
const BARE: Transfer = Transfer { uetr: None, ..FIRST };

/// A pacs.008 from Alder.
pub(crate) fn message(transfers: &[Transfer]) -> PaymentFile {
    let bank = |name| format!("<FinInstnId><Nm>{name}</Nm></FinInstnId>");
    let transfer = |Transfer { id, uetr, amount, date, reference, debtor }: &Transfer| {
        let uetr = uetr.map(|end| format!("<UETR>3f0c9a52-7d1e-4b68-9c24-{end}</UETR>"));
        format!(
            "<CdtTrfTxInf><PmtId><EndToEndId>{id}</EndToEndId>{}</PmtId>
             <IntrBkSttlmAmt Ccy=\"USD\">{amount}</IntrBkSttlmAmt><IntrBkSttlmDt>{date}</IntrBkSttlmDt>
             <Dbtr><Nm>{debtor}</Nm></Dbtr><DbtrAgt>{}</DbtrAgt><CdtrAgt>{}</CdtrAgt>
             <Cdtr><Nm>Birch</Nm></Cdtr><RmtInf><Ustrd>{reference}</Ustrd></RmtInf></CdtTrfTxInf>",
            uetr.unwrap_or_default(),
            bank("Alder"),
            bank("Birch"),
        )
    };
    let text = format!(
        "<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:pacs.008.001.08\"><FIToFICstmrCdtTrf>
         <GrpHdr><MsgId>M</MsgId><NbOfTxs>{}</NbOfTxs><SttlmInf><SttlmMtd>CLRG</SttlmMtd></SttlmInf></GrpHdr>
         {}</FIToFICstmrCdtTrf></Document>",
        transfers.len(),
        String::from_iter(transfers.iter().map(transfer)),
    );
    let options = Options::default().with_ledger(["Alder", "Birch"].map(name), [name("USD")]);
    PaymentFile::parse(text.as_bytes(), &options).unwrap()
}

fn table(lines: &str) -> PaymentFile {
    let lines = lines.split(' ').map(|line| format!("Alder,Birch,USD,{line}\n"));
    file(&format!("from,to,asset,amount,EndToEndId,ref,date\n{}", String::from_iter(lines)))
}

#[test]
fn a_paid_id_with_another_date_or_reference_is_a_conflict_that_a_flag_skips() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        let skipping = || banks.alder().with_skip_paid_ids(true);
        let april = table("3,FLAT-2,April,2024-04-01");
        assert_eq!([(); 2].map(|()| run(banks.alder(), &april)), [Ok((1, 0)), Ok((0, 1))]);
        for changed in ["May,2024-05-01", "April,2024-05-01", "May,2024-04-01", ",2024-04-01"] {
            let file = table(&format!("1,NEW,,2024-05-01 3,flat-2,{changed}"));
            for payer in [banks.alder(), banks.alder().with_pay_anyway(true)] {
                assert_eq!(run(payer, &file), Err(ErrorKind::IdConflict), "{scheme}: {changed}");
            }
        }
        assert_eq!(
            run(skipping(), &table("4,FLAT-2,April,2024-04-01")),
            Err(ErrorKind::IdConflict)
        );
        assert_eq!(
            run(skipping(), &table("1,NEW,,2024-05-01 3,FLAT-2,May,2024-05-01")),
            Ok((1, 1))
        );
        assert_eq!(banks.birchs_cents(), 400);
    }
}

#[test]
fn a_single_payment_with_a_paid_id_and_another_reference_is_a_conflict() {
    for scheme in with_ids_on_the_ledger(true) {
        let (banks, order) = (Banks::with_scheme(scheme), cents(ALDER, BIRCH, 300));
        let pay = |payer: Payer<'_>, reference| {
            let details = Details::new(Some("flat-2"), reference).unwrap();
            payer.pay_with(&order, &details).map(|it| it.already).map_err(|it| it.kind())
        };
        let outcomes =
            [Some("April"), Some("APRIL"), None, Some("May")].map(|it| pay(banks.alder(), it));
        assert_eq!(outcomes, [Ok(false), Ok(true), Ok(true), Err(ErrorKind::IdConflict)]);
        assert_eq!(pay(banks.alder().with_skip_paid_ids(true), Some("May")), Ok(true));
        assert_eq!(run(banks.alder(), &table("3,FLAT-2,April,2024-04-01")), Ok((0, 1)));
        assert_eq!(
            run(banks.alder(), &table("3,FLAT-2,May,2024-05-01")),
            Err(ErrorKind::IdConflict)
        );
    }
}

#[test]
fn a_transaction_in_flight_does_not_stand_in_for_another_months() {
    for &scheme in SCHEMES {
        let (banks, sent) = (Banks::with_scheme(scheme), Sent::default());
        let [april, may] = ["3,FLAT-2,April,2024-04-01", "3,FLAT-2,May,2024-05-01"].map(table);
        let lost = sent.client(&banks, &[Fault::LostRequest]);
        assert_eq!(run(banks.alder_on(&lost), &april), Err(ErrorKind::OutcomeUnknown));
        assert_eq!(run(banks.alder(), &may), Ok((1, 0)));
        assert_eq!(run(banks.alder(), &april), Err(ErrorKind::IdConflict), "{scheme}");
        banks.client.submit(&sent.entries()[0]).unwrap_err();
    }
}

#[test]
fn a_uetr_is_the_id_and_is_paid_once() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        let pay = |transfers: &[Transfer]| run(banks.alder(), &message(transfers));
        assert_eq!(
            [pay(&[FIRST]), pay(&[SECOND]), pay(&[SECOND, FIRST])],
            [Ok((1, 0)), Ok((1, 0)), Ok((0, 2))]
        );
        assert_eq!(
            pay(&[Transfer { id: "OTHER", uetr: Some("00000000000A"), ..FIRST }]),
            Ok((0, 1))
        );
        for changed in [Transfer { amount: "5", ..FIRST }, Transfer { date: "2024-05-03", ..FIRST }]
        {
            assert_eq!(pay(&[changed]), Err(ErrorKind::IdConflict));
        }

        // Without its UETR, it may be either of the two.
        assert_eq!(pay(&[BARE]), Err(ErrorKind::LooksPaid));
        let single = banks.alder().pay_with(&cents(ALDER, BIRCH, 200), &id(FIRST.id));
        assert!(matches!(single, Err(Error::Lookalike { .. })), "{single:?}");
        assert_eq!(banks.birchs_cents(), 400, "{scheme}");
    }
}

#[test]
fn a_payment_that_was_made_without_its_uetr_is_not_made_again_with_it() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        let pay = |transfers: &[Transfer]| run(banks.alder(), &message(transfers));
        assert_eq!(pay(&[BARE]), Ok((1, 0)));
        assert_eq!(pay(&[Transfer { debtor: "Yew Ltd", ..BARE }]), Err(ErrorKind::IdConflict));
        assert_eq!(run(banks.alder(), &table("2,BILL-9,Timber,2024-05-02")), Ok((0, 1)));
        assert_eq!(pay(&[FIRST, SECOND]), Ok((1, 1)), "{scheme}");
        assert_eq!([pay(&[SECOND]), pay(&[FIRST]), pay(&[BARE])], [Ok((0, 1)); 3]);
        assert_eq!(banks.birchs_cents(), 400);
    }
}

/// The first 24 bits of these two texts' hashes are the same.
#[test]
fn a_chance_match_is_a_new_payment() {
    for &scheme in SCHEMES {
        let banks = Banks::with_scheme(scheme);
        for (heading, amount) in [("EndToEndId", 1), ("ref", 2)] {
            for cell in ["E2E-0002", "N-870578"] {
                let text =
                    format!("from,to,asset,amount,{heading}\nAlder,Birch,USD,{amount},{cell}");
                assert_eq!(run(banks.alder(), &file(&text)), Ok((1, 0)), "{scheme}: {text}");
            }
        }
    }
}
