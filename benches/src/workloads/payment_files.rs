//! The same payments, read from each kind of file.

#[path = "../../../crates/payment-files/tests/support/workbooks.rs"]
mod workbooks;

use pqtadl_payment_files::{Options, PaymentFile};

use crate::Workload;

const LINES: usize = 1_000;

fn lines(first: &str, line: impl Fn(usize) -> String) -> String {
    [first.to_owned()].into_iter().chain((1..=LINES).map(line)).collect()
}

fn message() -> String {
    let header = format!(
        "<Document><CstmrCdtTrfInitn><GrpHdr><NbOfTxs>{LINES}</NbOfTxs></GrpHdr>\
         <PmtInf><ReqdExctnDt>2024-03-01</ReqdExctnDt><Dbtr><Nm>Alder</Nm></Dbtr>"
    );
    let payment = |n| {
        format!(
            "<CdtTrfTxInf><PmtId><EndToEndId>E-{n}</EndToEndId></PmtId>\
             <Amt><InstdAmt Ccy=\"USD\">{n}.25</InstdAmt></Amt><Cdtr><Nm>Birch</Nm></Cdtr>\
             <RmtInf><Ustrd>Invoice {n}</Ustrd></RmtInf></CdtTrfTxInf>"
        )
    };
    lines(&header, payment) + "</PmtInf></CstmrCdtTrfInitn></Document>"
}

/// `pqtadl-payment-files`.
pub fn payment_files() -> Vec<Workload> {
    let sheet = lines("Payer|Payee|Currency|Amount|Reference|EndToEndId|Execution date\n", |n| {
        format!("Alder|Birch|USD|{n}.25|Invoice {n}|E-{n}|2024-03-01\n")
    });
    let files = [
        ("CSV", sheet.replace('|', ",").into_bytes()),
        ("pain.001", message().into_bytes()),
        (".xlsx", workbooks::packed(&workbooks::xlsx(&[("Payments", &sheet)]), true)),
        (".ods", workbooks::packed(&workbooks::ods(&[("Payments", &sheet)]), true)),
    ];
    let reading = |(kind, bytes): (&str, Vec<u8>)| {
        Workload::new(format!("read 1,000 lines of {kind}"), move |_| {
            let file = PaymentFile::parse(&bytes, &Options::default()).unwrap();
            assert_eq!(file.payments.len(), LINES);
        })
    };
    files.map(reading).into()
}
