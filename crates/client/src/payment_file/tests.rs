use pqtadl_ledger::Name;
use proptest::prelude::*;

use super::*;

fn parse(text: &str) -> Result<PaymentFile, Error> {
    PaymentFile::parse(text.as_bytes(), &Options::default())
}

#[test]
fn lines_that_share_a_reference_settle_together() {
    let groups = |heading: &str| -> Vec<Vec<u64>> {
        let lines = "A,B,X,1,Deal\nA,B,X,2,\nB,A,Y,3,DEAL\nA,B,X,4,\n";
        let file = parse(&format!("from,to,asset,amount,{heading}\n{lines}")).unwrap();
        file.groups().iter().map(|group| group.iter().map(|it| it.line).collect()).collect()
    };
    assert_eq!(groups("ref"), [vec![2, 4], vec![3], vec![5]]);
    assert_eq!(groups("Description"), [[2], [3], [4], [5]]);
}

#[test]
fn an_amount_keeps_its_decimals_or_is_refused_with_its_line() {
    let file = parse("from,to,asset,amount\nA,B,X,1.50\nA,b,x,2.0000").unwrap();
    assert_eq!((file.rows()[0].amount.scale(), &*file.rows()[0].written_amount()), (2, "1.50"));
    assert_eq!((file.rows()[1].to.as_str(), &*file.totals()[0].amount), ("b", "3.5000"));
    let long = format!("from,to,asset,amount\nA,B,X,{0}.{0}", "7".repeat(30));
    assert_eq!(parse(&long).unwrap_err().line(), Some(2));
}

#[test]
fn a_message_keeps_its_whole_reference_and_the_id_that_its_uetr_displaced() {
    let text = format!("<Ustrd>{}</Ustrd>", "ü".repeat(90));
    let file = parse(&format!(
        "<Document><FIToFICstmrCdtTrf><GrpHdr/><CdtTrfTxInf><PmtId><EndToEndId>E</EndToEndId>\
         <UETR>U4</UETR></PmtId><IntrBkSttlmAmt Ccy='EUR'>1</IntrBkSttlmAmt><Dbtr><Nm>A</Nm></Dbtr>\
         <Cdtr><Nm>B</Nm></Cdtr><RmtInf>{text}{text}</RmtInf></CdtTrfTxInf></FIToFICstmrCdtTrf></Document>"
    ));
    let line = file.unwrap().rows()[0].clone();
    assert_eq!((line.id.as_deref(), line.released_id()), (Some("u4"), Some("E")));
    let (whole, sent) = (line.reference.as_ref().unwrap(), line.travelling_reference().unwrap());
    let lengths = [whole, sent.as_ref().unwrap().as_str()].map(|it| it.chars().count());
    assert_eq!(lengths, [181, 140]);
}

#[test]
fn a_file_past_the_limit_is_not_read_to_its_end() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_BYTES + 1).unwrap();
    assert!(matches!(PaymentFile::open(file.path(), &Options::default()), Err(Error::TooLarge)));
    #[cfg(unix)]
    assert!(matches!(
        PaymentFile::open(Path::new("/dev/zero"), &Options::default()),
        Err(Error::TooLarge)
    ));
}

proptest! {
    #[test]
    fn the_reader_and_the_ledger_allow_the_same_names(
        text in "(?s).{0,3}|\\PC{60,68}|[ßẞSsİıée\u{301}\u{200c} ]{0,4}",
    ) {
        let (read, kept) = (reader::Name::new(&text), Name::new(&text));
        prop_assert_eq!(read.as_ref().map(|it| it.as_str()).ok(), kept.as_ref().map(Name::as_str).ok());
        if let (Ok(read), Ok(kept), Ok(upper)) = (read, kept, Name::new(&text.to_uppercase())) {
            prop_assert_eq!(kept == upper, read == values::name_to_read(upper));
        }
    }

    #[test]
    fn the_reader_and_the_ledger_have_the_same_days(
        year in prop_oneof![0..10_001u16, Just(2000), Just(2100)], month in 0..14u8, day in 0..33u8,
    ) {
        let read = reader::Date::new(year, month, day).map(reader::Date::parts);
        prop_assert_eq!(read, Date::new(year, month, day).map(Date::parts));
    }
}
