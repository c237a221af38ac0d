//! What a message says of how, when and whom to pay, and under which id.

use super::*;
use crate::moment::Moment;

const PAID: &str = "Alder>Birch 31.40 EUR";
const UETR: &str = "5D0C7E52-91AB-4F63-8E07-C2B4A6D81F39";

fn bank(element: &str, name: &str) -> String {
    let sort = if name.contains(char::is_lowercase) { "Nm" } else { "BICFI" };
    format!("<{element}><FinInstnId><{sort}>{name}</{sort}></FinInstnId></{element}>")
}

/// A pain.001 whose batch is on line 2 and whose payment is on line 3, each with more elements.
fn order(batch: &str, payment: &str) -> String {
    format!(
        "<Document><CstmrCdtTrfInitn><GrpHdr><MsgId>7</MsgId></GrpHdr>\n<PmtInf>{batch}\
         <Dbtr><Nm>Alder</Nm></Dbtr>\n<CdtTrfTxInf><Amt><InstdAmt Ccy=\"EUR\">31.40</InstdAmt></Amt>\
         <Cdtr><Nm>Birch</Nm></Cdtr>{payment}</CdtTrfTxInf></PmtInf></CstmrCdtTrfInitn></Document>"
    )
}

/// A message between banks whose header is on line 2 and whose payment is on line 3.
fn interbank(root: &str, header: &str, payment: &str) -> String {
    format!(
        "<Document><{root}>\n<GrpHdr>{header}</GrpHdr>\n<CdtTrfTxInf>\
         <IntrBkSttlmAmt Ccy=\"EUR\">31.40</IntrBkSttlmAmt>{payment}</CdtTrfTxInf></{root}></Document>"
    )
}

/// A pacs.008 from a customer of Alder to one of Birch.
fn customers(header: &str, payment: &str) -> String {
    let parties = format!(
        "<Dbtr><Nm>I. Marsh</Nm></Dbtr><DbtrAcct><Id><IBAN>NL11ALDR01</IBAN></Id></DbtrAcct>{}{}\
         <Cdtr><Nm>O. Fenn</Nm></Cdtr><CdtrAcct><Id><Othr><Id>4471</Id></Othr></Id></CdtrAcct>",
        bank("DbtrAgt", "Alder"),
        bank("CdtrAgt", "Birch")
    );
    interbank("FIToFICstmrCdtTrf", header, &(parties + payment))
}

/// A pacs.009 from Alder to Birch.
fn banks(header: &str, payment: &str) -> String {
    interbank("FICdtTrf", header, &(bank("Dbtr", "Alder") + &bank("Cdtr", "Birch") + payment))
}

/// `a/b` and `c` give `<a><b>c</b></a>`.
fn at(path: &str, value: &str) -> String {
    path.rsplit('/').fold(value.into(), |inner, name| format!("<{name}>{inner}</{name}>"))
}

fn all(values: &[(&str, &str)]) -> String {
    values.iter().map(|(path, value)| at(path, value)).collect()
}

#[test]
fn ordinary_messages_pay() {
    let sepa = all(&[
        ("PmtMtd", "TRF"),
        ("BtchBookg", "true"),
        ("PmtTpInf/SvcLvl/Cd", "SEPA"),
        ("PmtTpInf/LclInstrm/Cd", "INST"),
        ("PmtTpInf/CtgyPurp/Cd", "SALA"),
        ("DbtrAcct/Ccy", "EUR"),
        ("DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED"),
        ("ChrgBr", "SLEV"),
    ]);
    let route = bank("IntrmyAgt1", "ELMSGB2L") + &bank("CdtrAgt", "Cedar") + &at("Purp/Cd", "GDDS");
    assert_eq!(money(order(&sepa, &route), &desk()), PAID);

    let agents = bank("InstgAgt", "Alder") + &bank("InstdAgt", "Birch");
    let cross_border = all(&[
        ("PmtTpInf/SvcLvl/Cd", "G001"),
        ("SttlmPrty", "NORM"),
        ("SttlmTmReq/CLSTm", "08:00:00+01:00"),
        ("XchgRate", "1.1"),
        ("ChrgBr", "SHAR"),
        ("InstrForCdtrAgt/Cd", "PHOB"),
        ("InstrForCdtrAgt/InstrInf", "+31 20 555 0100"),
        ("InstrForNxtAgt/InstrInf", "/INS/ELMSGB2L"),
    ]) + &bank("PrvsInstgAgt1", "ELMSGB2L");
    let serial = at("SttlmInf/SttlmMtd", "INDA");
    assert_eq!(money(customers(&serial, &(cross_border + &agents)), &desk()), PAID);

    let cleared = all(&[("SttlmInf/SttlmMtd", "CLRG"), ("SttlmInf/ClrSys/Cd", "FDW")]);
    for (message, code) in [(customers as fn(&str, &str) -> _, "CTRC"), (banks, "BTRC")] {
        let wire = at("PmtTpInf/LclInstrm/Prtry", code) + &agents;
        assert_eq!(money(message(&cleared, &wire), &desk()), PAID);
    }
}

#[test]
fn the_names_of_national_transfer_systems_are_paid() {
    for (path, code) in
        [("SvcLvl/Prtry", "BACS"), ("LclInstrm/Prtry", "CHAPS"), ("CtgyPurp/Cd", "SWEP")]
    {
        assert_eq!(money(order(&at(&format!("PmtTpInf/{path}"), code), ""), &desk()), PAID);
    }
}

#[test]
fn a_covered_message_is_refused_and_its_cover_is_paid() {
    let insisting = desk().with_payable_status("COVE").with_ignored("SttlmInf");
    for header in
        [at("SttlmInf/SttlmMtd", "COVE"), at("SttlmInf", &bank("InstdRmbrsmntAgt", "Elm"))]
    {
        for message in [customers(&header, ""), banks(&header, "")] {
            refused(message, &insisting, 2, &["separate cover"]);
        }
    }
    for (service, words) in [("swift.cbprplus.adv.03", "separate cover"), ("TEST", "a test")] {
        refused(at("AppHdr/BizSvc", service) + &banks("", ""), &desk(), 1, &[words]);
    }
    let underlying = at("Cdtr/Nm", "O. Fenn") + &bank("CdtrAgt", "Cedar");
    let cover = banks(&at("SttlmInf/SttlmMtd", "INGA"), &at("UndrlygCstmrCdtTrf", &underlying));
    assert_eq!(money(at("AppHdr/BizSvc", "swift.cbprplus.cov.03") + &cover, &desk()), PAID);
}

#[test]
fn no_option_pays_what_is_known_to_be_no_transfer() {
    for (path, value, words) in [
        ("InstrForCdtrAgt/Cd", "CHQB", "cheque"),
        ("InstrForCdtrAgt/Cd", "HOLD", "held"),
        ("ChqInstr/ChqTp", "BCHQ", "cheque"),
        ("XchgRateInf/CtrctId", "FX-1", "change of currency"),
        ("CdtrAcct/Ccy", "CHF", "change of currency"),
        ("PmtTpInf/LclInstrm/Cd", "CORE", "collection"),
        ("PmtTpInf/SvcLvl/Cd", "G002", "recall"),
        ("PmtTpInf/CtgyPurp/Cd", "DVPM", "delivery"),
    ] {
        let element = path.split('/').next().unwrap();
        let insisting = desk().with_payable_status(value).with_ignored(element);
        refused(order("", &at(path, value)), &insisting, 3, &[element, words]);
    }
    refused(order(&at("DbtrAcct/Ccy", "USD"), ""), &desk(), 3, &["change of currency"]);
    refused(banks(&at("SttlmInf/SttlmAcct/Ccy", "USD"), ""), &desk(), 3, &["change of currency"]);
    let settled = at("SttlmTmIndctn/CdtDtTm", "2026-05-04T10:00:00Z");
    refused(banks("", &settled), &desk(), 3, &["settled elsewhere"]);
}

#[test]
fn what_is_not_on_a_list_is_refused_until_the_caller_vouches_for_it() {
    for path in ["PmtMtd", "PmtTpInf/SvcLvl/Prtry", "PmtTpInf/LclInstrm/Cd", "PmtTpInf/CtgyPurp/Cd"]
    {
        let more = at(path, "Z9");
        for (message, line) in [(order(&more, ""), 2), (order("", &more), 3), (banks(&more, ""), 2)]
        {
            refused(&message, &desk(), line, &["--pay-status \"Z9\""]);
            assert_eq!(money(&message, &desk().with_payable_status("Z9")), PAID);
        }
    }
    for (path, text) in [
        ("InstrForDbtrAgt", "wait for our call"),
        ("InstrForDbtrAgt/InstrInf", "after the goods arrive"),
        ("InstrForCdtrAgt/InstrInf", "/BNF/ do not pay"),
        ("PmtTpInf/SeqTp", "RCUR"),
        ("PmtCond/AmtModAllwd", "true"),
        ("SplmtryData/Envlp/Sts", "cancelled"),
    ] {
        let (message, element) = (order("", &at(path, text)), path.split('/').next().unwrap());
        refused(&message, &desk(), 3, &["--ignore-column", element]);
        assert_eq!(read(&message, &desk().with_ignored(element)).columns.ignored(), [element]);
    }
    let phoned = at("InstrForCdtrAgt", &all(&[("Cd", "PHOB"), ("InstrInf", "not before 1 July")]));
    refused(order("", &phoned), &desk(), 3, &["not before 1 July"]);
    let extended = read(order("", &at("SplmtryData/Envlp/CostCentre", "4010")), &desk());
    assert_eq!(extended.columns.ignored(), ["SplmtryData"]);
    // These are elements of other messages, or of another part of this one.
    refused(order("", &at("IntrBkSttlmDt", "2099-01-15")), &desk(), 3, &["IntrBkSttlmDt"]);
    refused(order("", &at("Dbtr/Nm", "Cedar")), &desk(), 3, &["Dbtr"]);
    let unsigned = order("", "").replace("</GrpHdr>", &(at("Authstn/Cd", "FDET") + "</GrpHdr>"));
    refused(unsigned, &desk(), 1, &["Authstn"]);
}

#[test]
fn a_time_is_honoured_in_its_zone() {
    let clock = desk().with_today(None);
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs().cast_signed();
    // So many hours from now, as a clock shows it that is `zone` hours ahead of UTC.
    let written = |hours: i64, zone: i64| {
        let local = Moment::from_unix(now + 3600 * (hours + zone)).to_string();
        local.replace('Z', &format!("{zone:+03}:00"))
    };
    for zone in [-12, 0, 14] {
        let messages = |hours| {
            let moment = written(hours, zone);
            let (day, time) = moment.split_once('T').unwrap();
            [
                order(&at("ReqdExctnDt/DtTm", &moment), ""),
                banks(&at("IntrBkSttlmDt", day), &at("SttlmTmReq/FrTm", time)),
                format!("to,asset,amount,execution date\n\nBirch,EUR,31.40,{moment}"),
            ]
        };
        let due = Moment::from_unix(now + 2 * 3600).to_string();
        for (early, late) in messages(2).iter().zip(messages(-2)) {
            refused(early, &clock, 3, &["not due until", &due]);
            assert_eq!(read(early, &clock.clone().with_only_due(true)).left_out.len(), 1);
            assert_eq!(money(early, &desk().with_today(Date::new(2999, 1, 1))), PAID);
            assert_eq!(money(late, &clock), PAID);
        }
        refused(banks(&at("XpryDtTm", &written(-2, zone)), ""), &clock, 3, &["lapsed"]);
        assert_eq!(money(banks(&at("XpryDtTm", &written(2, zone)), ""), &clock), PAID);
    }
    let missed = banks(&at("IntrBkSttlmDt", "2020-05-04"), &at("SttlmTmReq/RjctTm", "16:00:00Z"));
    refused(missed, &desk(), 3, &["RjctTm", "2020-05-04T16:00:00Z"]);
    for text in ["2026-05-04Tnoon", "2026-05-04 or later", "2026-05-045"] {
        refused(order(&at("ReqdExctnDt/DtTm", text), ""), &desk(), 2, &["not a date"]);
    }
}

#[test]
fn no_bank_in_the_chain_is_skipped() {
    let through = |link| bank(link, "Cedar");
    for (message, link) in [
        (customers("", &through("InstdAgt")), "InstdAgt"),
        (customers(&through("InstdAgt"), ""), "InstdAgt"),
        (customers("", &(through("IntrmyAgt1") + &bank("IntrmyAgt2", "Birch"))), "IntrmyAgt1"),
        (banks("", &through("CdtrAgt")), "CdtrAgt"),
        (order("", &through("IntrmyAgt1")), "IntrmyAgt1"),
    ] {
        refused(&message, &desk(), 3, &[&format!("--column to={link}")]);
        let next = desk().with_column(Field::To, link);
        assert_eq!(money(&message, &next), "Alder>Cedar 31.40 EUR");
    }
    refused(customers("", &through("InstdAgt")), &with_columns(&["to=CdtrAgt"]), 3, &["InstdAgt"]);
    let relayed = customers("", &through("InstgAgt"));
    refused(&relayed, &desk(), 3, &["--column from=InstgAgt"]);
    assert_eq!(money(&relayed, &with_columns(&["from=InstgAgt"])), "Cedar>Birch 31.40 EUR");

    for stranger in [bank("InstdAgt", "Elm"), bank("IntrmyAgt1", "ELMSGB2L")] {
        refused(customers("", &stranger), &desk(), 3, &["no account", "--parties"]);
    }
    // Nothing tells whether a BIC is that of a bank which is only named.
    let unsure = banks("", &bank("InstdAgt", "BIRCNL2A"));
    assert!(read(&unsure, &desk()).warnings[0].to_string().contains("BIRCNL2A"));
    let coded = unsure.replace("<Nm>Birch", "<BICFI>BIRCNL2AXXX</BICFI><Nm>Birch");
    assert!(read(&coded, &desk()).warnings.is_empty());
    let cleared = customers(&at("SttlmInf/SttlmMtd", "CLRG"), &bank("InstdAgt", "The Clearer"));
    assert_eq!(money(cleared, &desk()), PAID);
}

#[test]
fn the_uetr_is_the_id() {
    let with_ids =
        |uetr| customers("", &at("PmtId", &all(&[("EndToEndId", "R-5"), ("UETR", uetr)])));
    let payment = read(with_ids(UETR), &desk()).payments.remove(0);
    let particulars = payment.particulars.unwrap();
    assert_eq!((&payment.id, &particulars.uetr), (&Some(UETR.to_lowercase()), &payment.id));
    let Particulars { end_to_end_id, debtor, creditor, .. } = (*particulars).clone();
    assert_eq!(
        [
            end_to_end_id,
            payment.displaced_id,
            debtor.name,
            debtor.account,
            creditor.name,
            creditor.account
        ]
        .map(Option::unwrap),
        ["R-5", "R-5", "I. Marsh", "NL11ALDR01", "O. Fenn", "4471"]
    );
    for nil in ["00000000-0000-0000-0000-000000000000", "00000000-0000-4000-8000-000000000000"] {
        assert_eq!(read(with_ids(nil), &desk()).payments[0].id.as_deref(), Some("R-5"));
    }

    let one = with_ids(UETR);
    let transfer = &one[one.find("<CdtTrfTxInf>").unwrap()..one.find("</FIToFI").unwrap()];
    let with_second = |second: String| one.replace(transfer, &format!("{transfer}\n{second}"));
    assert_eq!(read(with_second(transfer.replace("5D0C", "6D0C")), &desk()).payments.len(), 2);
    let again = transfer.replace("R-5", "R-6").replace(UETR, &UETR.to_lowercase());
    refused(with_second(again), &desk(), 4, &["also that of line 3"]);
}

#[test]
fn long_names_and_references_have_a_way_out() {
    let long = "Birch and Daughters ".repeat(4) + "Limited";
    let message = order("", "").replace("Birch", &long);
    refused(&message, &desk(), 3, &["--parties"]);
    let parties = Parties::parse(format!("{long},Birch").as_bytes()).unwrap();
    assert_eq!(money(&message, &desk().with_parties(parties)), PAID);

    let lines = |length| at("RmtInf", &at("Ustrd", &"é".repeat(length)).repeat(3));
    assert!(read(order("", &lines(46)), &desk()).warnings.is_empty());
    let file = read(order("", &lines(47)), &desk());
    assert!(file.warnings[0].to_string().contains("cut"));
    assert_eq!(file.payments[0].reference.as_ref().unwrap().chars().count(), 143);
}
