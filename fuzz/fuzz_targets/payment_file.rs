//! Payment files. They have many forms, so the rows are written as a clean file and read again.
#![no_main]

use pqtadl_client::payment_file::{DecimalMark, Options, PaymentFile};
use pqtadl_fuzz::*;

fn seeds() -> [Vec<u8>; 5] {
    let tabs = "\u{feff}Payee\tPayer\tQty\tSecurity\rÉrable\tAlder\t1'234.50\tBOND\r";
    [
        b"from,to,asset,amount,ref\n,Alder,USD,750.00,\nAlder,Birch,USD,12.4,a\nBirch,Alder,X,1,A\n"
            .into(),
        b"sep=;\r\nDay 1;;\r\nPayer account;Payee;Ccy;Amt\r\nA;\xc9rable;EUR;1.234,50\r\n;;;\r\n".into(),
        b"to,from,amount,asset,note\n\"B, \"\"C\"\"\",A,\"12,34,567.50\",INR,\"two\nlines\"\n".into(),
        tabs.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        tabs.encode_utf16().skip(1).flat_map(u16::to_be_bytes).collect(),
    ]
}

fn clean(file: &PaymentFile) -> String {
    let mut text = String::from("from,to,asset,amount,ref\n");
    for row in file.rows() {
        let (from, amount) =
            (row.from.as_ref().map_or("", |it| it.as_str()), row.amount.to_string());
        let reference = row.reference.as_deref().unwrap_or("");
        let cells = [from, row.to.as_str(), row.asset.as_str(), &amount, reference];
        text += &(cells.map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).join(",") + "\n");
    }
    text
}

libfuzzer_sys::fuzz_target!(init: sow("payment_file", seeds()), |bytes: &[u8]| {
    let Some(file) = accepted(PaymentFile::parse(bytes, &Options::default())) else { return };
    assert_eq!(file.groups().concat().len(), file.rows().len());
    let (text, options) = (clean(&file), Options::default().with_decimal_mark(Some(DecimalMark::Point)));
    assert_eq!(clean(&PaymentFile::parse(text.as_bytes(), &options).unwrap()), text);
});
