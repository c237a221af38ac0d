//! ISO 20022 messages.

use super::*;

const BOTH: &str = "Alder>Birch 64.20 USD; Alder>Cedar 7.75 EUR";

fn document(identifier: &str, root: &str, header: &str, body: &str) -> String {
    format!(
        "<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:{identifier}\"><{root}>\n\
         <GrpHdr><MsgId>M-9</MsgId><NbOfTxs>2</NbOfTxs>{header}</GrpHdr>\n{body}</{root}></Document>"
    )
}

/// Two batches, which start on lines 3 and 5. Their payments are on lines 4 and 6.
fn initiation(version: u8) -> String {
    let batch = |day: &str, id, amount, currency, payee| {
        let day = if version < 8 { day.into() } else { format!("<Dt>{day}</Dt>") };
        format!(
            "<PmtInf><PmtMtd>TRF</PmtMtd><NbOfTxs>1</NbOfTxs><CtrlSum>{amount}</CtrlSum>\
             <ReqdExctnDt>{day}</ReqdExctnDt><Dbtr><Nm>Alder</Nm></Dbtr>\n\
             <CdtTrfTxInf><PmtId><EndToEndId>{id}</EndToEndId></PmtId>\
             <Amt><InstdAmt Ccy=\"{currency}\">{amount}</InstdAmt></Amt>\
             <CdtrAgt><FinInstnId><BICFI>BIRCDEFF</BICFI></FinInstnId></CdtrAgt>\
             <Cdtr><Nm>{payee}</Nm></Cdtr><CdtrAcct><Id><IBAN>DE00{currency}</IBAN></Id></CdtrAcct>\
             <RmtInf><Ustrd>Nuts &amp; b&#246;lts</Ustrd></RmtInf></CdtTrfTxInf></PmtInf>\n"
        )
    };
    let body = batch("2026-05-04", "E-1", "64.20", "USD", "Birch")
        + &batch("2026-05-05", "NOTPROVIDED", "7.75", "EUR", "Cedar");
    document(
        &format!("pain.001.001.{version:02}"),
        "CstmrCdtTrfInitn",
        "<CtrlSum>71.95</CtrlSum>",
        &body,
    )
}

/// Payments on lines 3 and 4, between the parties that `party` writes for an element and a name.
fn between_banks(identifier: &str, root: &str, party: fn(&str, &str) -> String) -> String {
    let transfer = |id, amount, currency, payee| {
        format!(
            "<CdtTrfTxInf><PmtId><EndToEndId>{id}</EndToEndId></PmtId>\
             <IntrBkSttlmAmt Ccy=\"{currency}\">{amount}</IntrBkSttlmAmt>{}{}</CdtTrfTxInf>\n",
            party("Dbtr", "Alder"),
            party("Cdtr", payee)
        )
    };
    let body = transfer("E-1", "64.20", "USD", "Birch") + &transfer("E-2", "7.75", "EUR", "Cedar");
    document(identifier, root, "<IntrBkSttlmDt>2026-05-04</IntrBkSttlmDt>", &body)
}

fn institutions() -> String {
    between_banks("pacs.009.001.08", "FICdtTrf", |it, name| {
        format!("<{it}><FinInstnId><Nm>{name}</Nm></FinInstnId></{it}>")
    })
}

#[test]
fn every_version_gives_the_same_rows() {
    for version in 3..=13 {
        assert_eq!(money(initiation(version), &desk()), BOTH);
    }
    let file = read(initiation(9), &desk());
    let [first, second] = &file.payments[..] else { panic!() };
    assert_eq!((first.line, first.id.as_deref(), second.id.as_deref()), (4, Some("E-1"), None));
    assert_eq!(first.reference.as_deref(), Some("Nuts & bölts"));
    assert_eq!((second.date, groups(&file)), (Date::new(2026, 5, 5), 2));
    assert_eq!(
        (file.message_id.as_deref(), file.columns.heading(Field::To)),
        (Some("M-9"), Some("Cdtr"))
    );

    assert_eq!(money(institutions(), &desk()), BOTH);
    let customers = |it: &str, name: &str| format!("<{it}><Nm>{name}</Nm></{it}>");
    assert_eq!(
        money(between_banks("pacs.008.001.08", "FIToFICstmrCdtTrf", customers), &desk()),
        BOTH
    );
}

#[test]
fn prefixes_envelopes_and_encodings_do_not_count() {
    let plain = initiation(9);
    let prefixed = plain.replace('<', "<p:").replace("<p:/", "</p:").replace("xmlns", "xmlns:p");
    let wrapped =
        format!("<Envelope><AppHdr><BizMsgIdr>1</BizMsgIdr></AppHdr>{prefixed}</Envelope>");
    let declared = format!("\u{feff}<?xml version=\"1.0\"?>\r\n<!-- x --><AppHdr/>{plain}");
    let spaced = plain.replace(">Birch<", "><![CDATA[Bir]]>ch\n  <");
    let (start, rest) = plain.split_once('>').unwrap();
    let inherited = format!(
        "{}><AppHdr xmlns=\"urn:iso:std:iso:20022:tech:xsd:head.001.001.02\"/><Document>{rest}</E>",
        start.replace("Document", "E")
    );
    for text in [&prefixed, &wrapped, &declared, &spaced, &inherited] {
        assert_eq!(money(text, &desk()), BOTH);
    }
    let wide = format!("\u{feff}<?xml version=\"1.0\" encoding=\"UTF-16\"?>{plain}");
    assert_eq!(
        money(wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &desk()),
        BOTH
    );
    refused(format!("<E>{plain}\n{plain}</E>"), &desk(), 8, &["Document is given twice"]);
    let copy = format!("<E><AppHdr><CpyDplct>COPY</CpyDplct></AppHdr>{plain}</E>");
    refused(copy, &desk(), 1, &["copy"]);
}

#[test]
fn counts_and_sums_are_checked() {
    for (right, wrong, line, element) in [
        ("<NbOfTxs>2", "<NbOfTxs>3", 2, "NbOfTxs"),
        ("71.95", "71.96", 2, "CtrlSum"),
        ("<NbOfTxs>1", "<NbOfTxs>one", 3, "NbOfTxs"),
        ("EUR\">7.75", "EUR\">77.5", 5, "CtrlSum"),
    ] {
        refused(initiation(3).replace(right, wrong), &desk(), line, &[element, "cut or changed"]);
    }
    let total = "<TtlIntrBkSttlmAmt Ccy=\"USD\">70</TtlIntrBkSttlmAmt></GrpHdr>";
    refused(institutions().replace("</GrpHdr>", total), &desk(), 2, &["TtlIntrBkSttlmAmt"]);
    let whole = initiation(9);
    for end in 0..whole.len() {
        assert!(PaymentFile::parse(&whole.as_bytes()[..end], &desk()).is_err());
    }
}

#[test]
fn the_execution_date_is_honoured() {
    for version in [3, 9] {
        let later = initiation(version).replace("2026-05-05", "2099-01-15");
        refused(&later, &desk(), 6, &["not due until 2099-01-15", "--only-due"]);
        assert_eq!(money(&later, &desk().with_only_due(true)), "Alder>Birch 64.20 USD");
        assert_eq!(money(&later, &with_columns(&["date="])), BOTH);
    }
    refused(institutions().replace("2026-05-04", "2099-01-15+01:00"), &desk(), 3, &["not due"]);
    refused(initiation(9).replace("2026-05-05", "soon"), &desk(), 5, &["not a date"]);
}

#[test]
fn parties_are_found_by_their_codes() {
    let table = |text: &str| desk().with_parties(Parties::parse(text.as_bytes()).unwrap());
    let firm = initiation(9).replace(">Cedar<", ">C. SA<");
    assert_eq!(money(&firm, &table("DE00EUR,Cedar")), BOTH);
    refused(initiation(9), &table("DE00EUR,Birch"), 6, &["\"Cedar\" or \"Birch\""]);
    // A stranger who banks with Birch is not Birch.
    assert!(money(&firm, &table("BIRCDEFFXXX,Birch")).ends_with(">C. SA 7.75 EUR"));
    let agents = table("BIRCDEFFXXX,Birch").with_column(Field::To, "CdtrAgt");
    assert!(money(&firm, &agents).ends_with(">Birch 7.75 EUR"));

    let codes = table("account,bic,lei\nAlder,ALDERBIC,\nBirch,BIRCHBIC,\nCedar,,CEDARLEI");
    let coded = institutions()
        .replace("<Nm>Alder</Nm>", "<BICFI>ALDERBICXXX</BICFI>")
        .replace("<Nm>Birch</Nm>", "<BICFI>BIRCHBIC</BICFI>")
        .replace("<Nm>Cedar</Nm>", "<LEI>CEDARLEI</LEI>");
    assert_eq!(money(coded, &codes), BOTH);

    let customers = between_banks("pacs.008.001.10", "FIToFICstmrCdtTrf", |it, name| {
        format!(
            "<{it}><Nm>J. Roe</Nm></{it}><{it}Agt><FinInstnId><Nm>{name}</Nm></FinInstnId></{it}Agt>"
        )
    });
    assert_eq!(money(&customers, &desk()), BOTH);
    assert!(read(&customers, &desk()).warnings[0].to_string().contains("bank stands in"));
}

#[test]
fn other_messages_are_refused_by_name() {
    for (identifier, root, what) in [
        ("pain.008.001.02", "CstmrDrctDbtInitn", "a direct debit"),
        ("camt.053.001.08", "BkToCstmrStmt", "a statement"),
        ("pain.002.001.10", "CstmrPmtStsRpt", "a status report"),
        ("pain.001.001.02", "CstmrCdtTrfInitn", "03 or later"),
        ("pain.008.001.02", "CstmrCdtTrfInitn", "a direct debit"),
    ] {
        refused(document(identifier, root, "", ""), &desk(), 0, &[identifier, what]);
    }
    refused("<html><body/></html>", &desk(), 0, &["no ISO 20022 Document"]);
    refused(initiation(3).replace(">TRF<", ">CHK<"), &desk(), 3, &["PmtMtd"]);
}

#[test]
fn a_payment_that_reads_two_ways_is_refused() {
    for (old, new, line, words) in [
        ("</Amt>", "<InstdAmt Ccy=\"USD\">1</InstdAmt></Amt>", 4, "twice"),
        ("</Cdtr>", "</Cdtr><Cdtr><Nm>Alder</Nm></Cdtr>", 4, "twice"),
        ("</PmtInf>", "<ReqdExctnDt>2099-01-15</ReqdExctnDt></PmtInf>", 4, "out of place"),
        (">64.20</InstdAmt>", ">6<b/>4.20</InstdAmt>", 4, "within a value"),
        (">64.20</InstdAmt>", ">-64.20</InstdAmt>", 4, "negative"),
        (" Ccy=\"USD\"", "", 4, "missing"),
        ("NOTPROVIDED", "E-1", 6, "line 4"),
        (
            "<InstdAmt Ccy=\"USD\">64.20</InstdAmt>",
            "<EqvtAmt><Amt Ccy=\"USD\">64.20</Amt><CcyOfTrf>EUR</CcyOfTrf></EqvtAmt>",
            4,
            "change of currency",
        ),
    ] {
        refused(initiation(3).replace(old, new), &desk(), line, &[words]);
    }
}

#[test]
fn no_entity_is_expanded_and_depth_is_bounded() {
    let declared = format!("<!DOCTYPE d [<!ENTITY e \"Birch\">]>{}", initiation(9));
    refused(declared, &desk(), 1, &["DOCTYPE"]);
    refused(initiation(9).replace(">Birch<", ">&e;<"), &desk(), 4, &["entity"]);
    refused(
        format!("<?xml version=\"1.0\"?>{}", "<a>".repeat(100_000)),
        &desk(),
        1,
        &["64 levels"],
    );
    let many = "<Ustrd>x</Ustrd>".repeat(10_001) + "</RmtInf>";
    refused(initiation(9).replace("</RmtInf>", &many), &desk(), 4, &["10000 values"]);
}
